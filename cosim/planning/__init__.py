"""The optimisation problem that the MPC supervisor and the planning blocks of devices share."""
