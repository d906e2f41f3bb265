"""The robot and the person as rigid bodies. Nothing here reads the controller's estimates."""
