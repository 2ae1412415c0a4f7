"""The program's interface as the lines of interface.txt, each a promise to users.

packaging/generate runs this as a script. It reads `lidarbridge describe` and prints the record with the new promises
added, unless an old one is broken.
"""

import json
import sys
from pathlib import Path

from google.protobuf import descriptor_pb2

ROOT = Path(__file__).resolve().parents[2]
RECORD = Path(__file__).with_name("interface.txt")


def promises_of(algorithm):
    yield f"algorithm {algorithm['id']}"
    for parameter in algorithm["parameters"] + algorithm.get("results", []):
        subject = f"algorithm {algorithm['id']} {parameter['name']}"
        facts = [f"{key}={parameter[key]}" for key in ("default", "defaultMetres", "fileName") if key in parameter]
        yield " ".join([subject, parameter["kind"], "required" if parameter.get("required") else "optional", *facts])
        yield from (f"{subject} takes {choice}" for choice in parameter.get("choices", []))


def promises_of_contract():
    files = descriptor_pb2.FileDescriptorSet.FromString((ROOT / "artifacts" / "lidarbridge.binpb").read_bytes()).file
    contract = next(file for file in files if file.name == "lidarbridge.proto")
    for service in contract.service:
        for method in service.method:
            yield f"rpc {service.name}.{method.name} {method.input_type} {method.output_type} {method.server_streaming}"
    for message in contract.message_type:
        for field in message.field:
            yield f"field {message.name}.{field.name} {field.number} {field.label} {field.type_name or field.type}"


def promises_of_library():
    """The build fails unless these files list exactly the public members."""
    for listing in sorted((ROOT / "sidecar").glob("*/PublicAPI.*.txt")):
        yield from (f"member {line}" for line in listing.read_text().splitlines() if line[:1] not in ("", "#"))


def offered_by(description):
    promises = [promise for algorithm in json.loads(description)["algorithms"] for promise in promises_of(algorithm)]
    return {*promises, *promises_of_contract(), *promises_of_library()}


def recorded():
    return set(RECORD.read_text().splitlines())


def withdrawn(offered):
    return sorted(recorded() - offered)


def newly_required(offered):
    """The required parameters that recorded algorithms have gained, which every earlier call lacks."""
    known = recorded()
    required = [promise for promise in offered - known if promise.split()[4:5] == ["required"]]
    return sorted(promise for promise in required if " ".join(promise.split()[:2]) in known)


def main():
    offered = offered_by(sys.stdin.read())
    faults = [f"  removed or changed: {promise}" for promise in withdrawn(offered)]
    faults += [f"  newly required: {promise}" for promise in newly_required(offered)]
    if faults:
        sys.exit("\n".join([f"These changes break what {RECORD.name} promises; undo them:", *faults]))
    print("\n".join(sorted(offered)))


if __name__ == "__main__":
    main()
