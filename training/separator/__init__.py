"""The scenes, the model and the loss of the built-in separator. `training.networks.separator` trains it."""
