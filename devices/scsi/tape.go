package scsi

import (
	"encoding/binary"
	"errors"
	"io"
)

// Tape holds a tape drive's records and filemarks, and its position among them.
// A filemark counts as a record of length 0. A method that meets either end of
// the recorded data returns io.EOF.
type Tape interface {
	ReadOnly() bool
	Rewind()
	// Read moves past the next record. It returns up to room of its bytes, and its length.
	Read(room int) (data []byte, length int, err error)
	// Skip moves past one record in either direction.
	Skip(backward bool) (filemark bool, err error)
	// Write adds a record, and discards all that followed the position.
	Write(record []byte) error
	// Erase discards all that follows the position.
	Erase() error
}

// The operation codes that mean something else on a disk, or nothing.
const (
	opRewind          = 0x01
	opReadBlockLimits = 0x05
	opWriteFilemarks  = 0x10
	opSpace           = 0x11
	opErase           = 0x19
	opLoad            = 0x1b
)

const (
	maxRecord = 1<<24 - 1
	// maxFilemarks bounds the host's work for one command.
	maxFilemarks = 1 << 10
)

// senseDetail is the part of the sense data that only a tape has.
type senseDetail struct {
	flags     uint8 `state:"flags"`
	qualifier uint8 `state:"qualifier"` // of the additional sense code
	residue   int32 `state:"residue"`   // what was asked for, less what was done
}

// The flags.
const (
	senseFilemark    = 0x80
	senseEndOfMedium = 0x40
	senseWrongLength = 0x20
)

// The qualifiers of additional sense code 0.
const (
	atFilemark  = 1
	atBeginning = 4
	atEndOfData = 5
)

func (n nexus) executeOnTape(cdb []byte) transfer {
	count := int64(binary.BigEndian.Uint32(cdb[1:]) & (1<<24 - 1))
	writes := n.operation == opWrite6 || n.operation == opWriteFilemarks || n.operation == opErase
	if writes && n.Tape.ReadOnly() {
		return n.end(writeProtected)
	}
	switch n.operation {
	case opRewind, opLoad:
		n.Tape.Rewind()
		return n.end(noSense)
	case opReadBlockLimits:
		return n.reply(append(words(maxRecord), 0, 1), 6)
	case opRead6, opWrite6:
		return n.startTapeTransfer(cdb[1], count)
	case opWriteFilemarks:
		return n.writeFilemarks(count)
	case opSpace:
		return n.space(cdb[1]&7, int32(count<<8)>>8)
	case opErase:
		if n.Tape.Erase() != nil {
			return n.end(writeError)
		}
		return n.end(noSense)
	default:
		return n.end(badOperation)
	}
}

// startTapeTransfer begins a READ or WRITE of count fixed blocks, or of one record
// of count bytes. From here on n.left counts blocks.
func (n nexus) startTapeTransfer(flags byte, count int64) transfer {
	const fixed, suppressWrongLength = 1, 2
	switch {
	case flags&fixed != 0 && (n.block == 0 || flags&suppressWrongLength != 0):
		return n.end(badField)
	case count == 0:
		return n.end(noSense)
	case flags&fixed != 0 && n.operation == opRead6:
		n.left = count
		return n.readTape()
	case flags&fixed != 0:
		n.left = count - 1
		return expect(DataOut, int(n.block))
	case n.operation == opWrite6:
		return expect(DataOut, int(count))
	}
	data, length, err := n.Tape.Read(int(count))
	if err != nil || length == 0 {
		n.stopAt(err, int32(count))
	} else if int64(length) != count && flags&suppressWrongLength == 0 {
		n.stop(noSense, senseDetail{flags: senseWrongLength, residue: int32(count) - int32(length)})
	}
	return n.sendTapeData(data)
}

// readTape sends the next fixed block, or the status if there is none to send.
func (n nexus) readTape() transfer {
	if n.stopped {
		return status(true)
	} else if n.left == 0 {
		return n.end(noSense)
	}
	data, length, err := n.Tape.Read(int(n.block))
	if err != nil || length == 0 {
		n.stopAt(err, int32(n.left))
	} else if int64(length) != n.block {
		n.stop(noSense, senseDetail{flags: senseWrongLength, residue: int32(n.left)})
	}
	n.left--
	return n.sendTapeData(data)
}

func (n nexus) sendTapeData(data []byte) transfer {
	if len(data) == 0 {
		return status(true)
	}
	return transfer{phase: DataIn, bytes: data}
}

// stop makes the command end with CHECK CONDITION, once any data has gone.
func (n nexus) stop(s sense, detail senseDetail) { n.sense, n.detail, n.stopped = s, detail, true }

// stopAt is stop for an error of the tape, or for a filemark if err is nil.
func (n nexus) stopAt(err error, residue int32) {
	switch {
	case err == nil:
		n.stop(noSense, senseDetail{senseFilemark, atFilemark, residue})
	case errors.Is(err, io.EOF):
		n.stop(blankCheck, senseDetail{0, atEndOfData, residue})
	default:
		n.stop(readError, senseDetail{residue: residue})
	}
}

// writeTape writes a record that has arrived, and asks for the next fixed block if there is one.
func (n nexus) writeTape(record []byte) transfer {
	switch {
	case n.Tape.Write(record) != nil:
		return n.end(writeError)
	case n.left == 0:
		return n.end(noSense)
	}
	n.left--
	return expect(DataOut, int(n.block))
}

func (n nexus) writeFilemarks(count int64) transfer {
	if count > maxFilemarks {
		return n.end(badField)
	}
	for range count {
		if n.Tape.Write(nil) != nil {
			return n.end(writeError)
		}
	}
	return n.end(noSense)
}

// space moves over records or filemarks, backward if count is negative, or to the
// end of the data.
func (n nexus) space(code byte, count int32) transfer {
	const records, filemarks, endOfData = 0, 1, 3
	if code != records && code != filemarks && code != endOfData {
		return n.end(badField)
	}
	backward := count < 0 && code != endOfData
	for left := max(count, -count); left > 0 || code == endOfData; {
		filemark, err := n.Tape.Skip(backward)
		switch atEnd := errors.Is(err, io.EOF); {
		case atEnd && code == endOfData:
			return n.end(noSense)
		case atEnd && backward:
			n.stop(noSense, senseDetail{senseEndOfMedium, atBeginning, left})
			return status(true)
		case err != nil || filemark && code == records:
			n.stopAt(err, left)
			return status(true)
		case code == records || filemark:
			left--
		}
	}
	return n.end(noSense)
}
