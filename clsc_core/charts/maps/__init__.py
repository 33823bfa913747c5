"""Maps. `layout` decides where everything lies, in pixels, so that a page and a slide show the same picture."""
