"""An RBC that opens a session and grants SR. All else it says only when a case tells it to."""

from typing import NamedTuple

from evc.api import Primitive, Radio
from evc.conformance.lab.world import World
from evc.language import VERSION_2_0, Message, Record, decode_message, encode_message

SR_DISTANCE_M = 5000
_UNKNOWN_LRBG = (1 << 24) - 1
_START_SELECTED = 1  # Q_MARQSTREASON


class Heard(NamedTuple):
    cycle: int
    data: bytes
    message: Message

    @property
    def nid(self) -> int:
        return self.message.header["NID_MESSAGE"]

    def packet(self, *nids: int) -> Record | None:
        return next((each for each in self.message.packets if each["NID_PACKET"] in nids), None)


class Rbc:
    def __init__(self, world: World) -> None:
        self.answers = True
        self.heard: list[Heard] = []
        self.lrbg = _UNKNOWN_LRBG  # as last reported
        self._world, self._stamp = world, -1

    def send(self, nid: int, *packets: Record, **variables: int) -> bytes:
        self._stamp = max(int(self._world.time * 100), self._stamp + 1)
        header = Record(NID_MESSAGE=nid, T_TRAIN=self._stamp, M_ACK=0, NID_LRBG=self.lrbg)
        data = encode_message(Message(header.replace(**variables), packets), VERSION_2_0)
        self._world.to_train.append(Radio(Primitive.DATA, data))
        return data

    def signal(self, primitive: Primitive) -> None:
        self._world.to_train.append(Radio(primitive))

    def hear(self, cycle: int, radio: Radio) -> None:
        if radio.primitive is Primitive.CONNECT_REQUEST and self.answers:
            self.signal(Primitive.CONNECT_CONFIRM)
        elif radio.primitive is Primitive.DATA:
            heard = Heard(cycle, radio.data, decode_message(radio.data, VERSION_2_0))
            self.heard.append(heard)
            if report := heard.packet(0, 1):
                self.lrbg = report["NID_LRBG"]
            if self.answers:
                self._answer(heard.nid, heard.message.header)

    def last(self, nid: int) -> Heard | None:
        return next((heard for heard in reversed(self.heard) if heard.nid == nid), None)

    def _answer(self, nid: int, header: Record) -> None:
        if nid == 155:
            self.send(32, M_VERSION=VERSION_2_0)
        elif nid == 157:
            self.send(41)
        elif nid == 129:
            self.send(8, T_TRAIN_REF=header["T_TRAIN"])
        elif nid == 132 and header["Q_MARQSTREASON"] & _START_SELECTED:
            self.send(2, Q_SCALE=1, D_SR=SR_DISTANCE_M)
