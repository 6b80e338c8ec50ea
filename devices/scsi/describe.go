package scsi

import (
	"encoding/binary"
	"slices"

	"aviion/devices/internal/bytewide"
)

// A disk claims cylinders of one MiB.
const (
	heads           = 64
	sectorsPerTrack = 32
	rpm             = 3600
)

func (n nexus) inquiry(cdb []byte) transfer {
	const disk, tape, cdrom, absent, removable, scsi2 = 0x00, 0x01, 0x05, 0x7f, 0x80, 2
	if cdb[1]&1 != 0 || cdb[2] != 0 { // vital product data is optional
		return n.end(badField)
	}
	data, product := []byte{disk, 0, scsi2, scsi2, 31, 0, 0, 0}, "Disk            "
	if n.CDROM {
		data[0], data[1], product = cdrom, removable, "CD-ROM          "
	} else if n.Tape != nil {
		data[0], data[1], product = tape, removable, "Tape            "
	}
	if n.lun != 0 {
		data[0] = absent
	}
	return n.reply(append(data, "aviion  "+product+"1.0 "...), int64(cdb[4]))
}

func (n nexus) requestSense(room int64) transfer {
	s, detail := n.sense, n.detail
	if n.lun != 0 {
		s, detail = badUnit, senseDetail{}
	} else if s == noSense && n.attention {
		s, n.attention = wasReset, false
	}
	if room == 0 {
		room = 4 // as SCSI-1 has it
	}
	data := []byte{0: 0x70, 2: detail.flags | byte(s>>8), 7: 10, 12: byte(s), 13: detail.qualifier, 17: 0}
	if detail != (senseDetail{}) {
		data[0] |= 0x80 // the information field is valid
		binary.BigEndian.PutUint32(data[3:], uint32(detail.residue))
	}
	return n.reply(data, room)
}

// modePages returns the drive's pages, each with its code and room for its length.
func (n nexus) modePages() [][]byte {
	if n.Tape != nil {
		return [][]byte{{0: 0x10, 15: 0}} // device configuration
	} else if n.CDROM {
		return [][]byte{{0: 0x01, 7: 0}} // error recovery
	}
	cylinders := max(n.blocks()/(heads*sectorsPerTrack), 1)
	return [][]byte{
		{0: 0x01, 11: 0}, // error recovery
		{0: 0x03, 11: sectorsPerTrack, 12: DiskBlock >> 8, 15: 1, 20: 0x40, 23: 0}, // format
		{0x04, 0, byte(cylinders >> 16), byte(cylinders >> 8), byte(cylinders), heads, 20: rpm >> 8, rpm & 0xff, 23: 0},
		{0: 0x08, 11: 0}, // caching: writes go straight through
	}
}

func (n nexus) modeSense(cdb []byte, room int64) transfer {
	const allPages, changeable, noDescriptor, protected = 0x3f, 1, 0x08, 0x80
	var descriptor, pages []byte
	code := cdb[2] & allPages
	for _, page := range n.modePages() {
		if code == page[0] || code == allPages {
			page[1] = byte(len(page) - 2)
			if cdb[2]>>6 == changeable {
				clear(page[2:])
			}
			pages = append(pages, page...)
		}
	}
	if pages == nil && code != 0 {
		return n.end(badField)
	}
	var flags byte
	var blocks int64
	if n.Tape != nil {
		flags = bytewide.Flag(n.Tape.ReadOnly(), protected)
	} else {
		flags, blocks = bytewide.Flag(!n.CDROM && n.Medium.ReadOnly(), protected), n.blocks()
	}
	if cdb[1]&noDescriptor == 0 {
		descriptor = words(uint32(min(blocks, 1<<24-1)), uint32(n.block))
	}
	length := byte(len(descriptor) + len(pages))
	header := []byte{3 + length, 0, flags, byte(len(descriptor))}
	if n.operation == opModeSense10 {
		header = []byte{0, 6 + length, 0, flags, 0, 0, 0, byte(len(descriptor))}
	}
	return n.reply(slices.Concat(header, descriptor, pages), room)
}

// modeSelect changes the only changeable parameter, the block length of a tape or
// a CD-ROM. Systems of the time set a CD-ROM's to that of a disk.
func (n nexus) modeSelect(list []byte) sense {
	header := 4
	if n.operation == opModeSelect10 {
		header = 8
	}
	if len(list) < header+8 || list[header-1] == 0 {
		return noSense
	}
	block := int64(binary.BigEndian.Uint32(list[header+4:]) & (1<<24 - 1))
	if n.Tape == nil && block != DiskBlock && (!n.CDROM || block != 1024 && block != CDROMBlock) {
		return badParameter
	}
	n.block = block
	return noSense
}

// readTOC describes a disc of one data track.
func (n nexus) readTOC(cdb []byte, room int64) transfer {
	const leadOut, dataTrack = 0xaa, 0x14 << 16
	place := func(frame uint32) uint32 {
		if cdb[1]&2 == 0 {
			return frame * uint32(CDROMBlock/n.block)
		}
		frame += 150 // as minutes, seconds and frames, which count the lead-in
		return frame/75/60<<16 | frame/75%60<<8 | frame%75
	}
	tracks := words(dataTrack|1<<8, place(0), dataTrack|leadOut<<8, place(uint32(n.Medium.Size()/CDROMBlock)))
	switch first := cdb[6]; {
	case !n.CDROM:
		return n.end(badOperation)
	case first == leadOut:
		tracks = tracks[8:]
	case first > 1:
		return n.end(badField)
	}
	return n.reply(append([]byte{0, byte(2 + len(tracks)), 1, 1}, tracks...), room)
}
