"""FreshRoute's pages. Start them with `freshroute app` or `streamlit run app.py`."""

from pages.parts.shared.frame import navigation

navigation().run()
