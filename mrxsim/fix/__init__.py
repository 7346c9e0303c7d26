"""FIX 4.2 framing and the session layer, as pure state machines. Nothing here knows MRX."""
