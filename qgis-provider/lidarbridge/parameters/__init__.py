"""The parameters of Processing that the declarations turn into."""
