package scsi

import (
	"encoding/binary"

	"aviion/devices/internal/bytewide"
)

// Drive is a disk, a CD-ROM drive or a tape drive. One with neither a Medium nor a
// Tape is absent from the bus.
type Drive struct {
	Medium Medium
	CDROM  bool
	Tape   Tape
}

// Medium holds a drive's bytes.
type Medium interface {
	Size() int64
	ReadOnly() bool
	Read(data []byte, offset int64) error
	Write(data []byte, offset int64) error
	// Sync makes what was written outlast a failure of the host.
	Sync() error
}

// The lengths of a block, until the guest selects another for a CD-ROM.
const (
	DiskBlock  = 512
	CDROMBlock = 2048
)

// chunk is the most that a drive holds of a long transfer.
const chunk = 64 << 10

// The operation codes.
const (
	opTestUnitReady  = 0x00
	opRezero         = 0x01
	opRequestSense   = 0x03
	opFormat         = 0x04
	opRead6          = 0x08
	opWrite6         = 0x0a
	opSeek6          = 0x0b
	opInquiry        = 0x12
	opModeSelect6    = 0x15
	opReserve        = 0x16
	opRelease        = 0x17
	opModeSense6     = 0x1a
	opStartStop      = 0x1b
	opSendDiagnostic = 0x1d
	opPreventRemoval = 0x1e
	opReadCapacity   = 0x25
	opRead10         = 0x28
	opWrite10        = 0x2a
	opSeek10         = 0x2b
	opWriteAndVerify = 0x2e
	opVerify         = 0x2f
	opSynchronize    = 0x35
	opReadTOC        = 0x43
	opModeSelect10   = 0x55
	opModeSense10    = 0x5a
	opRead12         = 0xa8
	opWrite12        = 0xaa
)

// sense is a sense key in the high byte, and an additional sense code in the low.
type sense uint16

const (
	noSense        sense = 0
	blankCheck     sense = 0x0800
	writeError     sense = 0x030c
	readError      sense = 0x0311
	badOperation   sense = 0x0520
	badAddress     sense = 0x0521
	badField       sense = 0x0524
	badUnit        sense = 0x0525
	badParameter   sense = 0x0526
	wasReset       sense = 0x0629
	writeProtected sense = 0x0727
)

// unit is what a drive remembers between commands.
type unit struct {
	sense     sense       `state:"sense"`
	attention bool        `state:"attention"` // it has yet to report a reset
	block     int64       `state:"block"`     // 0 for a tape's records of variable length
	detail    senseDetail `state:"detail"`
}

func (u *unit) reset(d Drive) {
	*u = (unit{attention: true, block: DiskBlock})
	if d.CDROM {
		u.block = CDROMBlock
	} else if d.Tape != nil {
		u.block = 0
		d.Tape.Rewind()
	}
}

// task is the current command.
type task struct {
	lun        uint8 `state:"lun"`
	identified bool  `state:"identified"` // by a message, so the command's own LUN field does not count
	operation  uint8 `state:"operation"`
	// The bytes on the medium that have yet to move.
	offset int64 `state:"offset"`
	left   int64 `state:"left"`
	// stopped means that a tape has met something that it will report after the data.
	stopped bool `state:"stopped"`
}

// nexus is a drive together with its current command. Its methods return the
// target's next transfer.
type nexus struct {
	Drive
	*unit
	*task
}

func (n nexus) blocks() int64 { return n.Medium.Size() / n.block }

// end gives the status, and keeps the reason for REQUEST SENSE.
func (n nexus) end(s sense) transfer {
	n.sense, n.detail = s, senseDetail{}
	return status(s != noSense)
}

func status(checkCondition bool) transfer {
	return transfer{phase: Status, bytes: []byte{bytewide.Flag(checkCondition, 2)}}
}

// reply sends as much of data as the initiator has room for.
func (n nexus) reply(data []byte, room int64) transfer {
	if room == 0 {
		return n.end(noSense)
	}
	return transfer{phase: DataIn, bytes: data[:min(int64(len(data)), room)]}
}

// fields returns the block address and the length, whose places depend on how
// long the command is.
func fields(cdb []byte) (address, length int64) {
	be := binary.BigEndian
	switch len(cdb) {
	case 6:
		return int64(be.Uint32(cdb) & (1<<21 - 1)), int64(cdb[4])
	case 10:
		return int64(be.Uint32(cdb[2:])), int64(be.Uint16(cdb[7:]))
	default:
		return int64(be.Uint32(cdb[2:])), int64(be.Uint32(cdb[6:]))
	}
}

// start serves the commands that all drives share, and passes the others on.
func (n nexus) start(cdb []byte) transfer {
	n.operation = cdb[0]
	if !n.identified {
		n.lun = cdb[1] >> 5
	}
	_, length := fields(cdb)
	switch {
	case n.operation == opInquiry:
		return n.inquiry(cdb)
	case n.operation == opRequestSense:
		return n.requestSense(length)
	case n.lun != 0:
		return n.end(badUnit)
	case n.attention:
		n.attention = false
		return n.end(wasReset)
	}
	switch n.operation {
	case opTestUnitReady, opReserve, opRelease, opSendDiagnostic, opPreventRemoval:
		return n.end(noSense)
	case opModeSense6, opModeSense10:
		return n.modeSense(cdb, length)
	case opModeSelect6, opModeSelect10:
		if length == 0 {
			return n.end(noSense)
		}
		return expect(DataOut, int(length))
	}
	if n.Tape != nil {
		return n.executeOnTape(cdb)
	}
	return n.executeOnDisk(cdb)
}

func (n nexus) executeOnDisk(cdb []byte) transfer {
	address, length := fields(cdb)
	if length == 0 && (n.operation == opRead6 || n.operation == opWrite6) {
		length = 256
	}
	switch n.operation {
	case opRezero, opStartStop:
		return n.end(noSense)
	case opRead6, opRead10, opRead12:
		return n.access(DataIn, address, length)
	case opWrite6, opWrite10, opWrite12, opWriteAndVerify:
		return n.access(DataOut, address, length)
	case opFormat:
		return n.access(DataOut, 0, 0)
	case opSeek6, opSeek10:
		return n.access(DataIn, address, 0)
	case opVerify:
		return n.access(DataIn, address+max(length-1, 0), 0)
	case opSynchronize:
		if n.Medium.Sync() != nil {
			return n.end(writeError)
		}
		return n.end(noSense)
	case opReadCapacity:
		return n.reply(words(uint32(n.blocks()-1), uint32(n.block)), 8)
	case opReadTOC:
		return n.readTOC(cdb, length)
	default:
		return n.end(badOperation)
	}
}

func (n nexus) access(p Phase, address, blocks int64) transfer {
	switch {
	case p == DataOut && (n.CDROM || n.Medium.ReadOnly()):
		return n.end(writeProtected)
	case address+max(blocks, 1) > n.blocks():
		return n.end(badAddress)
	}
	n.offset, n.left = address*n.block, blocks*n.block
	return n.nextChunk(p)
}

func (n nexus) nextChunk(p Phase) transfer {
	if n.left == 0 {
		return n.end(noSense)
	}
	t := expect(p, int(min(n.left, chunk)))
	if p == DataIn && n.Medium.Read(t.bytes, n.offset) != nil {
		return n.end(readError)
	}
	return t
}

// proceed continues a command after a data transfer. All written bytes reach
// the medium before the initiator sees the status.
func (n nexus) proceed(t transfer) transfer {
	switch {
	case n.operation == opModeSelect6 || n.operation == opModeSelect10:
		return n.end(n.modeSelect(t.bytes))
	case n.Tape != nil && n.operation == opRead6:
		return n.readTape()
	case n.Tape != nil && n.operation == opWrite6:
		return n.writeTape(t.bytes)
	case n.left == 0:
		return n.end(noSense)
	case t.phase == DataOut && n.Medium.Write(t.bytes, n.offset) != nil:
		return n.end(writeError)
	}
	n.offset += int64(len(t.bytes))
	n.left -= int64(len(t.bytes))
	return n.nextChunk(t.phase)
}

func words(values ...uint32) (data []byte) {
	for _, value := range values {
		data = binary.BigEndian.AppendUint32(data, value)
	}
	return data
}
