from pathlib import Path

import junctura
import pytest

SUMO = Path(__file__).parent / "sumo"


@pytest.fixture(scope="session")
def street(tmp_path_factory):
    """Two signals in a row, with a short link before the first, imported from SUMO."""
    files = SUMO / "street.net.xml", SUMO / "street.rou.xml"
    folder = tmp_path_factory.mktemp("street")
    return junctura.import_files(*files, out=folder, network=True, noise=True).path
