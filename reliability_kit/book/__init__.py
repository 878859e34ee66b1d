"""Execute the notebooks, keep the ledger, and build the site."""

from .scaffold import new_paper
from .site import build
from .students import student_notebooks
from .verification import verify

__all__ = ["build", "new_paper", "student_notebooks", "verify"]
