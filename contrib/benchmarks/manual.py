"""Puts what a part of the benchmark prints into the manual, between that part's two marks."""

import contextlib
import io
import re
import subprocess
from pathlib import Path
from typing import Callable

from runs import BUILD, ROOT, has_instructions

PAGE = ROOT / "doc/performance.md"


def parts_shown() -> list[str]:
    return re.findall(r"^<!-- benchmark (\S+) -->$", PAGE.read_text(), re.M)


def origin() -> str:
    version = subprocess.run([BUILD / "emi", "--version"], capture_output=True, text=True,
                             check=True).stdout.splitlines()[0]
    names = re.findall(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.M)
    widest = [f" with {name}" for flag, name in (("avx512vl", "AVX-512"), ("avx2", "AVX2"))
              if has_instructions(flag)]
    return f"{version} on {names[0] if names else 'an unnamed processor'}{''.join(widest[:1])}"


def write(name: str, part: Callable[[], None]) -> None:
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        part()
    text = f"{printed.getvalue()}\n<sub>{origin()}</sub>\n\n"
    print(text, flush=True)
    PAGE.write_text(re.sub(rf"(?<=<!-- benchmark {name} -->\n).*?(?=<!-- end -->)",
                           lambda _: text, PAGE.read_text(), count=1, flags=re.S))
