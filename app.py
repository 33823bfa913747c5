from pages.parts.navigation import show_current_page
from pages.parts.server import stay_offline

# For a server that `streamlit run` started, and not `clsc app`.
stay_offline()
show_current_page()
