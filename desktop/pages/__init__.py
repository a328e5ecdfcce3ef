"""One page for each step of the month-end job."""
