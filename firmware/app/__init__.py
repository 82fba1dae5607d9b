"""The application that `deploy` installs as main.py. It recognises, reports and logs until Ctrl-C."""
