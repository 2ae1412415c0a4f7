"""The plugin's own fields and actions in the dialogs of Processing."""
