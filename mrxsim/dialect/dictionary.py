"""The dialect as a QuickFIX data dictionary, made from `fields.py` and `messages.py`."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from mrxsim.dialect.fields import FIELDS
from mrxsim.dialect.messages import HEADER, MESSAGES, TRAILER, Member
from mrxsim.fix.message import SESSION_TYPES


def data_dictionary() -> str:
    root = Element("fix", type="FIX", major="4", minor="2", servicepack="0")
    _add_members(SubElement(root, "header"), HEADER)
    messages = SubElement(root, "messages")
    for spec in MESSAGES.values():
        category = "admin" if spec.type in SESSION_TYPES else "app"
        message = SubElement(messages, "message", name=spec.name, msgtype=spec.type, msgcat=category)
        _add_members(message, spec.members)
    _add_members(SubElement(root, "trailer"), TRAILER)
    SubElement(root, "components")
    fields = SubElement(root, "fields")
    for tag, field in sorted(FIELDS.items()):
        element = SubElement(fields, "field", number=str(tag), name=field.name, type=field.type)
        for value, meaning in value_names(tag).items():
            SubElement(element, "value", enum=value, description=meaning)
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def value_names(tag: int) -> dict[str, str]:
    if tag == 35:
        return {spec.type: spec.name for spec in MESSAGES.values()}
    return FIELDS[tag].values if tag in FIELDS else {}


def _add_members(parent: Element, members: tuple[Member, ...]) -> None:
    for member in members:
        kind, required = "group" if member.group else "field", "Y" if member.required else "N"
        _add_members(SubElement(parent, kind, name=FIELDS[member.tag].name, required=required), member.group)
