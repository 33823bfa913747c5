from pages.parts.navigation import show_current_page

show_current_page()
