"""Fresh virtual environments, for the tests marked `installs`."""

import os
import subprocess
import sys
import venv


class Environment:
    def __init__(self, folder, *requirements):
        self.folder = folder
        # pip compiles nothing here, so each module that is used must keep its bytecode.
        self.variables = {k: x for k, x in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
        venv.create(folder)
        self._programs = folder / ("Scripts" if os.name == "nt" else "bin")
        self.install(*requirements)

    def install(self, *requirements):
        pip = [sys.executable, "-m", "pip", "--python", self.folder, "--disable-pip-version-check"]
        subprocess.run([*pip, "install", "--quiet", "--no-compile", *requirements], check=True)

    def run(self, program, *arguments):
        """The standard output of one of its programs, run in its own folder."""
        command = [self._programs / program, *arguments]
        done = subprocess.run(
            command, cwd=self.folder, env=self.variables, capture_output=True, check=False
        )
        assert done.returncode == 0, (done.stdout + done.stderr).decode(errors="replace")
        return done.stdout
