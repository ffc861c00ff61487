"""The interface reference is current, and a change that would break a supplier is caught."""

import shutil
import subprocess
import sys

from tests.contract.supplier import BUF, ROOT

from rca_api.subjects import SERVICES, commands
from rca_lab.conformance.suite import requirements


def test_the_interface_reference_is_current():
    done = subprocess.run([sys.executable, ROOT / "tools" / "generate_reference.py", "--check"], capture_output=True)
    assert done.returncode == 0, done.stderr


def test_it_has_every_command_and_requirement():
    page = (ROOT / "docs" / "interfaces.md").read_text()
    calls = [f"| `{command.path.rpartition('/')[2]}` |" for command in commands().values()]
    duties = [f"| {name} |" for service in (None, *SERVICES) for name in requirements(service)]
    assert [row for row in calls + duties if row not in page] == []


def test_buf_breaking_lets_a_field_be_added_and_not_renumbered(tmp_path):
    shutil.copy(ROOT / "buf.yaml", tmp_path)
    proto = shutil.copytree(ROOT / "proto", tmp_path / "proto") / "rca_api/object_controller/v1/object_controller.proto"
    text = proto.read_text()

    def breaks_with(field):
        proto.write_text(text.replace("bool trailed = 3;", field))
        command = [BUF, "breaking", "--against", "proto/released.binpb"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout

    assert breaks_with("bool trailed = 3; bool heated = 400;") == ""
    assert '"trailed" on message "ElementStatus" was deleted' in breaks_with("bool trailed = 400;")
