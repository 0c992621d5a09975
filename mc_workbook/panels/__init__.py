"""Panels: a drawing function, its controls, and a picture that follows them."""
