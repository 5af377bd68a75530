#!/usr/bin/env python3
"""Writes the dump of an invented DIRTSAND shard with at least NODES nodes, the same each time.

Usage: tests/benchmarks/import_dump.py NODES FILE
Each player has a Relto, a neighborhood, some ages with object states, chronicles, clothes, buddies,
mail, pictures and a score. All SDL is of the sample content, and every password is "shorah".
"""

import base64
import hashlib
import random
import shutil
import struct
import sys
import tempfile
import uuid
from dataclasses import dataclass
from typing import TextIO

NODE_COLUMNS = (
    [
        "CreateTime",
        "ModifyTime",
        "CreateAgeName",
        "CreateAgeUuid",
        "CreatorUuid",
        "CreatorIdx",
        "NodeType",
    ]
    + [f"{kind}_{number}" for kind in ("Int32", "Uint32", "Uuid") for number in range(1, 5)]
    + [f"String64_{number}" for number in range(1, 7)]
    + [f"{kind}_{number}" for kind in ("IString64", "Text", "Blob") for number in (1, 2)]
)
NODES = 'vault."Nodes"'
COLUMNS = {
    'auth."Accounts"': ["Login", "PassHash", "AcctUuid", "AcctFlags", "BillingType"],
    'auth."Players"': ["AcctUuid", "PlayerIdx", "PlayerName", "AvatarShape", "Explorer"],
    'auth."Scores"': ["CreateTime", "OwnerIdx", "Type", "Name", "Points"],
    'game."AgeStates"': ["ServerIdx", "Descriptor", "ObjectKey", "SdlBlob"],
    'game."Servers"': ["AgeUuid", "AgeFilename", "DisplayName", "AgeIdx", "SdlIdx", "Temporary"],
    'vault."GlobalStates"': ["Descriptor", "SdlBlob"],
    'vault."NodeRefs"': ["ParentIdx", "ChildIdx", "OwnerIdx"],
    NODES: NODE_COLUMNS,
}
PLAYER, AGE, FOLDER, PLAYER_INFO, SYSTEM, IMAGE, NOTE, SDL, LINK, CHRONICLE = (
    2,
    3,
    22,
    23,
    24,
    25,
    26,
    27,
    28,
    29,
)
PLAYER_LIST, AGE_INFO, AGE_LIST = 30, 33, 34
NIL = uuid.UUID(int=0)
TIME = 1_500_000_000


def encoded(data: bytes) -> str:
    return base64.b64encode(data).decode()


def safe_string(text: str) -> bytes:
    return struct.pack("<H", 0xF000 | len(text)) + bytes(byte ^ 0xFF for byte in text.encode())


def state(descriptor: str, first_value: bytes) -> str:
    """A blob of version 1 that sets the first variable."""
    return encoded(
        b"\0\x80" + safe_string(descriptor) + b"\1\0\0\0\6\1\0\0\x10" + first_value + b"\0"
    )


@dataclass
class Age:
    server: int
    node: int
    info: int
    owners: int


class Shard:
    def __init__(self) -> None:
        self.random = random.Random(1)
        self.files = {table: tempfile.TemporaryFile("w+") for table in COLUMNS}
        self.last = dict.fromkeys(COLUMNS, 0) | {NODES: 10_000}
        # The PlayerInfo and the inbox of each.
        self.players: list[tuple[int, int]] = []
        self.system = self.node(SYSTEM)
        self.child(self.system, FOLDER, Int32_1=30)
        self.all_players = self.node(PLAYER_LIST, Int32_1=12)
        self.city = self.hood = self.age(
            "city", uuid.UUID("7e0facea-dae1-4aec-a4ca-e76c05fdcfcf"), Int32_2=1
        )
        self.row('vault."GlobalStates"', "Courtyard", state("Courtyard", b"\1"))

    def new_uuid(self) -> uuid.UUID:
        return uuid.UUID(int=self.random.getrandbits(128))

    def row(self, table: str, *values: object) -> int:
        self.last[table] += 1
        self.files[table].write("\t".join(map(str, (self.last[table], *values))) + "\n")
        return self.last[table]

    def node(self, kind: int, **fields: object) -> int:
        usual = {
            "CreateTime": TIME,
            "ModifyTime": TIME,
            "CreatorUuid": NIL,
            "CreatorIdx": 0,
            "NodeType": kind,
        }
        given = usual | fields
        return self.row(NODES, *(given.get(column, "\\N") for column in NODE_COLUMNS))

    def ref(self, parent: int, child: int, owner: int = 0) -> None:
        self.row('vault."NodeRefs"', parent, child, owner)

    def child(self, parent: int, kind: int, **fields: object) -> int:
        node = self.node(kind, **fields)
        self.ref(parent, node)
        return node

    def age(self, name: str, instance: uuid.UUID, **fields: object) -> Age:
        root = self.node(AGE, CreatorUuid=instance, Uuid_1=instance, String64_1=name)
        made = {"CreatorUuid": instance, "CreatorIdx": root}
        self.ref(root, self.system)
        for kind, purpose in (FOLDER, 6), (FOLDER, 15), (PLAYER_LIST, 4), (AGE_LIST, 9):
            self.child(root, kind, Int32_1=purpose, **made)
        info = self.child(
            root, AGE_INFO, Uint32_1=root, Uuid_1=instance, String64_2=name, **made, **fields
        )
        values = self.child(
            info, SDL, Int32_1=0, String64_1=name, Blob_1=state("Courtyard", b"\1"), **made
        )
        self.child(info, PLAYER_LIST, Int32_1=18, **made)
        self.child(info, AGE_LIST, Int32_1=31, **made)
        owners = self.child(info, PLAYER_LIST, Int32_1=19, **made)
        return Age(
            self.row('game."Servers"', instance, name, name, root, values, "f"), root, info, owners
        )

    def own_ages(self, shelf: int, info: int) -> None:
        number, seat = divmod(len(self.players), 20)
        if seat == 0:
            self.hood = self.age(
                "Neighborhood", self.new_uuid(), Int32_1=number + 1, Int32_2=1, String64_4="DS"
            )
        relto = self.age("Personal", self.new_uuid())
        self.ref(relto.node, shelf)
        visited = [self.age("Courtyard", self.new_uuid()) for _ in range(self.random.randrange(9))]
        for age in self.city, self.hood, relto, *visited:
            self.ref(
                self.child(shelf, LINK, Blob_1=encoded(b"Default:LinkInPointDefault:;")), age.info
            )
            if age is not self.city:
                self.ref(age.owners, info)
        for age in visited:
            for crate in range(self.random.randrange(20)):
                key = struct.pack("<BIHHI", 0, (4100 << 16) + 33, 0, 1, crate) + safe_string(
                    f"Crate{crate}"
                )
                position = struct.pack("<3f", self.random.random(), 2, 3)
                self.row(
                    'game."AgeStates"', age.server, "crate", encoded(key), state("crate", position)
                )

    def add_player(self) -> None:
        name, account = f"Explorer {len(self.players)}", self.new_uuid()
        self.row('auth."Accounts"', name, hashlib.sha1(b"shorah").hexdigest(), account, 0, 1)
        root = self.node(
            PLAYER,
            CreatorUuid=account,
            Int32_2=1,
            Uuid_1=account,
            String64_1="male",
            IString64_1=name,
        )
        self.row('auth."Players"', account, root, name, "male", 1)
        made = {"CreatorUuid": account, "CreatorIdx": root}
        self.ref(root, self.system)
        info = self.child(root, PLAYER_INFO, Uint32_1=root, IString64_1=name, **made)
        self.ref(self.all_players, info)
        self.row('auth."Scores"', TIME, info, 1, "PelletDrop", self.random.randrange(10_000))
        inbox, chronicles, outfit, journal, _, _, buddies, _, _, shelf, _ = (
            self.child(root, kind, Int32_1=purpose, **made)
            for kind, purposes in (
                (FOLDER, (1, 6, 7, 14, 25, 28)),
                (PLAYER_LIST, (2, 3, 4)),
                (AGE_LIST, (23, 24)),
            )
            for purpose in purposes
        )
        self.own_ages(shelf, info)
        self.players.append((info, inbox))
        for entry in range(self.random.randrange(40)):
            self.child(
                chronicles,
                CHRONICLE,
                Int32_1=1,
                String64_1=f"Entry{entry}",
                Text_1=self.random.random(),
            )
        for _ in range(8):
            self.child(outfit, SDL, Blob_1=state("walker", self.random.randbytes(2) + bytes(10)))
        for _ in range(self.random.randrange(3)):
            self.child(
                journal,
                IMAGE,
                String64_1="A picture",
                Blob_1=encoded(self.random.randbytes(30_000)),
            )
        for friend, their_inbox in self.random.sample(self.players, min(len(self.players), 6)):
            self.ref(buddies, friend, root)
            letter = self.child(
                journal,
                NOTE,
                Int32_1=0,
                String64_1="Shorah",
                Text_1=self.random.randbytes(150).hex(),
            )
            self.ref(their_inbox, letter, root)

    def write(self, out: TextIO) -> None:
        out.write("-- PostgreSQL database dump\nSET client_encoding = 'UTF8';\n")
        for table, rows in self.files.items():
            columns = ", ".join(f'"{column}"' for column in COLUMNS[table])
            out.write(f"COPY {table} (idx, {columns}) FROM stdin;\n")
            rows.seek(0)
            shutil.copyfileobj(rows, out)
            out.write("\\.\n")
        out.write(
            f"SELECT pg_catalog.setval('vault.\"Nodes_idx_seq\"', {self.last[NODES]}, true);\n"
        )
        out.write("-- PostgreSQL database dump complete\n")


def main() -> None:
    if len(sys.argv) != 3 or not sys.argv[1].isdigit():
        sys.exit(__doc__)
    shard = Shard()
    while shard.last[NODES] - 10_000 < int(sys.argv[1]):
        shard.add_player()
    with open(sys.argv[2], "w", encoding="utf-8") as out:
        shard.write(out)


if __name__ == "__main__":
    main()
