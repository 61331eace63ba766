"""Finds what would break a program that was written against an earlier OpenAPI document."""

_UPPER, _LOWER = (
    ("maximum", "exclusiveMaximum", "maxLength", "maxItems"),
    ("minimum", "exclusiveMinimum", "minLength", "minItems"),
)


def breaking_changes(old, new):
    return sorted(set(_Comparison(old, new).operations()))


def _choices(document, schema):
    """Return the plain schemas, each of one type, of which a value fits one."""
    if "$ref" in schema:
        return _choices(document, document["components"]["schemas"][schema["$ref"].rpartition("/")[2]])
    for word in ("anyOf", "oneOf", "allOf"):
        if word in schema:
            return [plain for each in schema[word] for plain in _choices(document, each)]
    if "const" in schema:
        schema = schema | {"enum": [schema["const"]]}
    return [schema | {"type": kind} for kind in schema["type"]] if isinstance(schema.get("type"), list) else [schema]


class _Comparison:
    def __init__(self, old, new):
        self.old, self.new = old, new

    def operations(self):
        for path, methods in self.old["paths"].items():
            for method, old in methods.items():
                where, new = f"{method.upper()} {path}", self.new["paths"].get(path, {}).get(method)
                if new is None:
                    yield f"{where} is gone"
                    continue
                yield from self.schema(f"{where} parameters", *map(_as_object, (old, new)), sent=True)
                yield from self.content(f"{where} body", old.get("requestBody", {}), new.get("requestBody", {}), True)
                for status, reply in old["responses"].items():
                    if status not in new["responses"]:
                        yield f"{where} {status} is gone"
                    elif status < "300" or path.endswith("/solve/"):  # all routes share their errors
                        yield from self.content(f"{where} {status}", reply, new["responses"][status], False)

    def content(self, where, old, new, sent):
        if new.get("required") and not old.get("required"):
            yield f"{where} is now required"
        for kind, media in old.get("content", {}).items():
            if kind in new.get("content", {}):
                yield from self.schema(where, media["schema"], new["content"][kind]["schema"], sent)
            else:
                yield f"{where} is no longer {kind}"

    def schema(self, where, old, new, sent):
        """All that could be sent must still be taken. All that can be answered must be of a shape that was known."""
        olds, news = _choices(self.old, old), _choices(self.new, new)
        for one in olds if sent else news:
            pairs = [(one, other) if sent else (other, one) for other in (news if sent else olds)]
            yield from min((list(self.plain(where, *pair, sent)) for pair in pairs), key=len)

    def plain(self, where, old, new, sent):
        narrow, wide = (old.get("type"), new.get("type"))[:: 1 if sent else -1]
        if wide not in (None, narrow) and (narrow, wide) != ("integer", "number"):
            yield from [f"{where} has another type"] * 1000  # any choice of the same type is nearer
            return
        if sent:
            yield from _narrowing(where, old, new)
        needed = set(new.get("required", [])) - set(old.get("required", []))
        promised = set(old.get("required", [])) - set(new.get("required", []))
        yield from (
            f"{where}.{name} is now {'required' if sent else 'optional'}" for name in (needed if sent else promised)
        )
        for name, field in old.get("properties", {}).items():
            if name in new.get("properties", {}):
                yield from self.schema(f"{where}.{name}", field, new["properties"][name], sent)
            else:
                yield f"{where}.{name} is gone"
        if "items" in old:
            yield from self.schema(f"{where}[]", old["items"], new.get("items", {}), sent)


def _as_object(operation):
    parameters = operation.get("parameters", [])
    required = [each["name"] for each in parameters if each.get("required")]
    return {"type": "object", "properties": {each["name"]: each["schema"] for each in parameters}, "required": required}


def _narrowing(where, old, new):
    if "enum" in new and ("enum" not in old or any(value not in new["enum"] for value in old["enum"])):
        yield f"{where} has fewer choices"
    for word in (*_UPPER, *_LOWER):
        if word in new and (word not in old or (new[word] < old[word] if word in _UPPER else new[word] > old[word])):
            yield f"{where} has a tighter {word}"
