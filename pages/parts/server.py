"""Start Streamlit's server. `clsc app` runs this file, with Streamlit's arguments."""

import sys

from streamlit import net_util


def stay_offline() -> None:
    """Before it turns away another site's page, Streamlit asks the internet for this machine's address.

    It has no setting against that, short of letting every site in.
    """
    vars(net_util).update(get_external_ip=lambda: None, get_internal_ip=lambda: None)


if __name__ == "__main__":
    from streamlit.web.cli import main

    stay_offline()
    # Arguments that click fetches itself are expanded on Windows, where * would become the names of files.
    main(sys.argv[1:], prog_name="streamlit")
