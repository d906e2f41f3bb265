"""The link lengths of AREBO's chain, by the search of Balasubramanian et al. (2021)."""
