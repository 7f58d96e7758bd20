import sys
from pathlib import Path

from groundfit.examples import example_files, write_files

write_files(Path(sys.argv[1]), example_files())
