import shutil


def system_chromium():
    """None leaves it to Playwright's own."""
    names = "chromium-headless-shell", "chromium", "google-chrome"
    return next(filter(None, map(shutil.which, names)), None)
