"""The course as a static site: Sphinx's configuration, and the steps before and after it."""
