"""The control API. `app.py` assembles it, and `routes/` has one module a topic."""
