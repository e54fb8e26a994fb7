"""Host tools: read models and grammars, compile images, and run them on a PC or a board."""
