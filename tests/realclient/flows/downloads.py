"""The launcher and the patcher, with files that `lattice content manifest` has published."""

import os
import shutil
import subprocess
import sys

import engine
from player.actions import begin_game, home, log_in, play
from player.loop import drain, take
from rig.shard import PATIENCE_SECONDS, run_lattice
from rig.stage import flow, same

GAME_CODE = "Python/python.pak"


def invented_files():
    return {
        "plClient.exe": os.urandom(3_000_000),
        "plUruLauncher.exe": b"MZ" * 9000,
        "vc_redist.x86.exe": b"MZ" * 99,
        "resource.dat": os.urandom(32768),
        GAME_CODE: os.urandom(100_001),
        "avi/empty.webm": b"",
        "dat/Personal.fni": b"# nothing\n",
        "sfx/café one.ogg": os.urandom(70_000),
        **{f"sfx/s{size}.ogg": os.urandom(size) for size in range(1, 251)},
    }


def publish(stage, files):
    """Returns the settings that serve them."""
    game, public, secure = (stage.folder / name for name in ("game", "files", "secure"))
    shutil.copytree(stage.content, game)
    for name, data in files.items():
        (game / name).parent.mkdir(exist_ok=True)
        (game / name).write_bytes(data)
    run_lattice(stage.lattice, "content", "manifest", game, "--out", public, "--secure-out", secure)
    return f"files.root={public}", f"files.secure_root={secure}"


def run_launcher(folder):
    with (folder / "launcher.log").open("w") as log:
        output = subprocess.check_output(
            [sys.executable, "--launcher"], cwd=folder, stderr=log, timeout=PATIENCE_SECONDS
        )
    lines = output.decode().splitlines()
    return {line for line in lines if line and not line.startswith("WARNING: CreateDir")}


def content_of(file):
    return file.read_bytes() if file.exists() else None


@flow
def launcher_and_patcher_fill_an_empty_folder(stage):
    def patch_again():
        drain("downloaded")
        engine.patch("Internal", False)
        return take("patched").result, [event.name for event in drain("downloaded")]

    files = invented_files()
    with stage.other_shard("with-downloads", *publish(stage, files)) as shard:
        shard.add_account("pat")
        shard.command("welcome", "Shorah")
        pat = stage.launch("pat", shard, with_ages=False)
        same(run_launcher(pat.folder), {"status Shorah", "install vc_redist.x86.exe", "launch"})
        pat(lambda: log_in("pat"), begin_game, lambda: play("Pat"), home)
        assert pat(lambda: engine.game_code(GAME_CODE)) == files.pop(GAME_CODE)
        same([name for name in files if content_of(pat.folder / name) != files[name]], [])
        result, downloaded = pat(patch_again)
        same(result, 0)
        same([name for name in downloaded if not name.endswith((".fni", ".csv"))], [])
