import sys

from julet_host.cli import main

sys.exit(main())
