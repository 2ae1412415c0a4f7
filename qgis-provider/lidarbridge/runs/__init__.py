"""What the inputs and the outputs of a run share."""
