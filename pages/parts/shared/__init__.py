"""The frame, the state and the widgets that all pages share."""
