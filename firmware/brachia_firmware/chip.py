"""What the firmware takes for granted of the STM32F429 and its board."""

TIMER = 7
ADC_SPI = 4

# 1 Mbit/s is 1 + 11 + 2 quanta of 42 MHz / 3.
CAN_PRESCALER = 3
CAN_BS1 = 11
CAN_BS2 = 2

# The backup SRAM, and the bits that give it its clock and allow writing to it.
BACKUP_SRAM = 0x40024000
RCC_AHB1ENR = 0x40023830
BACKUP_CLOCK = 1 << 18
PWR_CR = 0x40007000
BACKUP_WRITING = 1 << 8
