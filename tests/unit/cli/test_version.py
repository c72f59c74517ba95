from importlib.metadata import version

from support import salmostat


def test_the_version_is_that_of_the_installed_package():
    done = salmostat("--version")
    assert (done.returncode, done.stdout) == (0, f"salmostat {version('salmostat')}\n")
