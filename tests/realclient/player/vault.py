"""Ways for flows to read and change the vault, through the client's own bindings."""

import os

import engine
from Plasma import ptAgeLinkStruct, ptAgeVault, ptVault, ptVaultImageNode, ptVaultTextNoteNode
from PlasmaVaultConstants import PtVaultNodeTypes
from player.actions import age_info
from player.loop import settle


def owned(age_name):
    """The player's link to their own instance, or None."""
    return ptVault().getOwnedAgeLink(age_info(age_name))


def invitation(age_name):
    return ptVault().getVisitAgeLink(age_info(age_name))


def invite(player, age_name):
    """Returns the instance's GUID."""
    info = owned(age_name).getAgeInfo()
    link = ptAgeLinkStruct()
    link.setAgeInfo(info.asAgeInfoStruct())
    ptVault().invitePlayerToAge(link, player)
    return info.getAgeInstanceGuid()


def found_neighborhood():
    ptVault().createNeighborhood()
    settle()


def children(node):
    return [reference.getChild() for reference in node.getChildNodeRefList()]


def names(people):
    return sorted(one.upcastToPlayerInfoNode().playerGetName() for one in children(people))


def titles(folder):
    notes = (child.upcastToTextNoteNode() for child in children(folder))
    return sorted(one.getTitle() for one in notes if one)


def bookshelf():
    """The AgeInfo of each book in this Relto."""
    links = children(ptAgeVault().getBookshelfFolder())
    return [link.upcastToAgeLinkNode().getAgeInfo() for link in links]


def note(title, text="text"):
    node = ptVaultTextNoteNode(0)
    node.setTitle(title)
    node.setText(text)
    return node


def picture(title, size):
    node = ptVaultImageNode(0)
    node.setTitle(title)
    node.setImageFromBuf(os.urandom(size))
    return node


def relto_number(name):
    record = ptVault().getPsnlAgeSDL()  # A variable must not outlive its record.
    return record.findVar(name).getInt()


def find_yeesha_page(number):
    record = ptVault().getPsnlAgeSDL()
    record.findVar(f"YeeshaPage{number}").setInt(4)
    ptVault().updatePsnlAgeSDL(record)


def switch_on_in_age_node(name):
    record = ptAgeVault().getAgeSDL()
    record.findVar(name).setBool(True)
    ptAgeVault().updateAgeSDL(record)


def age_node_values():
    record = ptAgeVault().getAgeSDL()
    return engine.values(record) if record else {}


def is_age_node_saved():
    nodes = children(ptAgeVault().getAgeInfo())
    node = next(one for one in nodes if one.getType() == PtVaultNodeTypes.kSDLNode)
    return not engine.cached_node(node.getID())["unsaved"]


def tree(root):
    """All that the client holds under a node, but for where players are at the moment."""
    held, pending = {}, [root]
    while pending:
        number = pending.pop()
        if number not in held and (node := engine.cached_node(number)):
            is_player = node["type"] == PtVaultNodeTypes.kPlayerInfoNode
            held[number] = node["type"], sorted(node["children"]), is_player or node["content"]
            pending += node["children"]
    return held


def player_tree():
    return tree(engine.player_id())


def age_tree():
    return tree(engine.current_age()["vault"])
