import gzip
import re
import shutil

import pytest
from lxml import etree
from small_networks import freeway, run_sumo, snapshot, write_config

from rampmeter.experiments import load_scenario, run
from rampmeter.networks.attached import options
from rampmeter.networks.attached.config import read_config
from rampmeter.networks.attached.files import Copier, copy_scenario, input_files
from rampmeter.networks.tools import write_config as write_options
from rampmeter.traffic.errors import InputError

TRIP = '<trip id="1" depart="0" from="q" to="c"/>'
TAKE_OVER = (
    '<device.toc.manualType value="DEFAULT_VEHTYPE"/><device.toc.automatedType value="DEFAULT_VEHTYPE"/>'
    '<device.toc.explicit value="1"/><device.toc.file value="toc.xml"/>'
)


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    return freeway(tmp_path_factory.mktemp("network"), middle="traffic_light")


@pytest.fixture
def model(network, tmp_path, monkeypatch):
    """The user's folder, with a network and one trip in it. It is the working directory and their home too."""
    folder = tmp_path / "user" / "model"
    folder.mkdir(parents=True)
    shutil.copy(network, folder)
    (folder / "demand.xml").write_text(f"<routes>{TRIP}</routes>")
    monkeypatch.chdir(folder)
    monkeypatch.setenv("HOME", str(folder))
    return folder


def run_copy(config, folder):
    """Run a copy from the working directory, and return the names of its outputs."""
    copier = Copier(config, folder, ())
    copier.copy()
    run_sumo(write_options(copier.options(), folder))
    return {path.name for path in (folder / "outputs").iterdir()}


def test_copy_and_the_copy_of_a_moved_copy_read_and_write_only_inside_themselves(model, tmp_path):
    user = model.parent
    (user / "more loops.xml").write_text(
        f'<additional><edgeData id="e" file="{user}/edges.xml" edgesFile="edges.txt"/>'
        '<timedEvent type="SaveTLSStates" source="M" dest="lights.xml"/></additional>'
    )
    (model / "edges.txt").write_text("edge:a\n")
    (user / "limits.xml").write_text('<vss><step time="0" speed="25"/></vss>')
    (model / "loops.xml").write_text(
        '<additional><include href="../more loops.xml"/><route id="last" edges="c"/>'
        '<variableSpeedSign id="v" lanes="c_0" file="../limits.xml"/>'
        '<calibrator id="c" edge="c" pos="9" output="outputs/calibrator.xml">'
        '<flow begin="0" end="9" speed="30" route="last"/></calibrator>'
        '<tlLogic id="M" type="actuated" programID="x"><param key="file" value="../actuated.xml"/>'
        '<phase duration="9" minDur="5" maxDur="20" state="G"/></tlLogic>'
        '<inductionLoop id="l" lane="a_0" pos="5" file="../loop.xml"/></additional>'
    )
    (model / "outputs").mkdir()
    (model / "outputs/calibrator.xml").write_text("the user's own")
    (model / "more.xml.gz").write_bytes(
        gzip.compress(
            '<routes><vType id="t"><param key="has.ssm.device" value="true"/>'
            f'<param key="device.ssm.file" value="{user}/near.xml"/></vType>'
            '<vType id="u"><param key="has.ssm.device" value="true"/></vType>'
            '<trip id="2" type="t" depart="0" from="a" to="c"/>'
            '<trip id="3" type="u" depart="0" from="a" to="c"/></routes>'.encode()
        )
    )
    body = (
        f'<a value="loops.xml"/><r value="demand.xml, more.xml.gz"/><tripinfo value="{user}/trips.xml"/>'
        '<log value="../log.txt"/><error-log value="~/errors.txt"/><output-prefix value="../"/>'
        f'<save-state.times value="5"/>{TAKE_OVER}'
    )
    config = read_config(write_config(model, body))
    assert {path.name for path in input_files(config)} == {
        *("road.sumocfg", "road.net.xml", "loops.xml", "more loops.xml"),
        *("limits.xml", "edges.txt", "demand.xml", "more.xml.gz"),
    }
    before = snapshot(user)
    written = run_copy(config, tmp_path / "run")
    assert written == {
        *("edges.xml", "lights.xml", "calibrator.xml", "actuated.xml", "loop.xml", "near.xml", "ssm.xml"),
        *("trips.xml", "log.txt", "errors.txt", "state_5.00.xml.gz", "toc.xml"),
    }
    assert (tmp_path / "run/road.net.xml").read_bytes() == config.network.read_bytes()

    name = copy_scenario(config, tmp_path / "saved").name
    moved = shutil.move(tmp_path / "saved", tmp_path / "moved")
    saved = read_config(moved / name)
    assert {path.parent for path in input_files(saved)} == {moved}
    assert run_copy(saved, tmp_path / "again") == written
    assert not any((moved / "outputs").iterdir())
    run_sumo(name, cwd=moved)
    assert {path.name for path in (moved / "outputs").iterdir()} == written
    assert snapshot(user) == before


def test_variables_mean_what_they_do_to_sumo(model, tmp_path, monkeypatch):
    monkeypatch.setenv("RUN.NAME", "peak")
    monkeypatch.delenv("VARIANT", raising=False)
    (model / "loops.xml").write_text('<additional><edgeData id="e" file="${RUN.NAME}-${PID}.xml"/></additional>')
    body = (
        '<route-files value="~/demand${VARIANT}.xml"/><additional-files value="loops.xml"/>'
        '<tripinfo-output value="trips-${LOCALTIME}.xml"/><summary-output value="${UTC}${VARIANT}.xml"/>'
    )
    saved = copy_scenario(read_config(write_config(model, body)), tmp_path / "saved")
    before = set(model.iterdir())
    run_sumo(model / "road.sumocfg")
    plain = {path.name for path in set(model.iterdir()) - before}
    monkeypatch.delenv("RUN.NAME")
    ours = run_copy(read_config(saved), tmp_path / "run")
    assert len(plain) == 3
    assert {re.sub(r"\d+", "0", name) for name in ours} == {re.sub(r"\d+", "0", name) for name in plain}


def test_run_names_its_trips_after_its_own_time(model, tmp_path):
    config = write_config(model, '<r value="demand.xml"/><tripinfo value="trips-${LOCALTIME}.xml"/>')
    run(load_scenario(config), policy="none", duration=5, out=tmp_path / "run")
    (trips,) = (tmp_path / "run/outputs").iterdir()
    assert re.fullmatch(r"trips-\d{4}(-\d\d){5}\.\d+\.xml", trips.name)


def test_missing_file_names_the_variable_that_is_not_set(model, monkeypatch):
    monkeypatch.delenv("DAY", raising=False)
    with pytest.raises(InputError, match=r"route-files names .*/\.xml.*set the environment variable DAY"):
        input_files(read_config(write_config(model, '<r value="${DAY}.xml"/>')))


def test_linked_file_names_others_from_where_the_link_lies(model, tmp_path):
    (model.parent / "shared.xml").write_text('<additional><include href="local.xml"/></additional>')
    (model / "local.xml").write_text('<additional><edgeData id="e" file="edges.xml"/></additional>')
    (model / "link.xml").symlink_to(model.parent / "shared.xml")
    assert run_copy(read_config(write_config(model, '<a value="link.xml"/>')), tmp_path / "run") == {"edges.xml"}


def test_outputs_of_one_name_stay_apart_and_none_goes_to_the_terminal(model, tmp_path):
    body = (
        '<r value="demand.xml"/><tripinfo value="a/x.xml"/><summary value="b/x.xml"/><stop-output value="stdout"/>'
    )
    assert run_copy(read_config(write_config(model, body)), tmp_path / "run") == {"x.xml", "2-x.xml", "stdout"}


@pytest.mark.parametrize("body", ["", '<b value="3"/>', '<b value="10"/><load-state.offset value="5"/>'])
def test_saved_state_begins_when_sumo_begins_it(model, tmp_path, body):
    run_sumo(write_config(model, '<r value="demand.xml"/><save-state.times value="15"/>'))
    config = read_config(
        write_config(model, f'<load-state value="state_15.00.xml.gz"/><summary value="s"/>{body}')
    )
    run_copy(config, tmp_path / "run")
    assert config.begin == float(etree.parse(tmp_path / "run/outputs/s").find("step").get("time")) > 0


def test_schema_and_template_agree_on_which_options_are_files():
    template = options._template()
    for name in options._schema().keys() & template.keys() - {*options.INPUT_OPTIONS, *options.DEVICE_FILES}:
        assert options.is_output(name) == (template[name].get("type") == "FILE"), name
    assert set(options.INPUT_OPTIONS) <= options._schema().keys()
