from pages.parts.server import stay_offline
from pages.parts.shared.navigation import show_current_page

# For a server that `streamlit run` started, and not `clsc app`.
stay_offline()
show_current_page()
