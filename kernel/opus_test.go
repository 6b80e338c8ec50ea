package kernel_test

import (
	"slices"
	"testing"

	"aviion/kernel"
	"aviion/kernel/internal/abi"
	"aviion/object"
)

// asCOFF converts an ELF program, whose bss becomes a part of its data.
func asCOFF(t *testing.T, elf []byte) []byte {
	image, err := object.Load("program", elf)
	check(t, err)
	const start = 20 + 28 + 2*44
	text, data := image.Segments[0], image.Segments[1]
	header := abi.AppendWords(nil, 0x016d<<16|2, 0, 0, 0, 28<<16|2, 0o413<<16, text.Size, data.Size, 0, uint32(image.Entry), uint32(text.Address), uint32(data.Address))
	header = abi.AppendWords(append(header, ".text\x00\x00\x00"...), uint32(text.Address), uint32(text.Address), text.Size, start, 0, 0, 0, 0, 0x20)
	header = abi.AppendWords(append(header, ".data\x00\x00\x00"...), uint32(data.Address), uint32(data.Address), data.Size, start+text.Size, 0, 0, 0, 0, 0x40)
	return slices.Concat(header, text.Data, data.Data, make([]byte, int(data.Size)-len(data.Data)))
}

func recognising(r *rig) { r.config.ABI = kernel.RecogniseABI }

// Opus's library has one word more after shm_segsz than ours, whose programs are ELF files.
func TestTheLayoutOfShmidDS(t *testing.T) {
	const start = `
		id = shmsys 3 0 5000 01600
		at = shmsys 0 id 0 0
		shmsys 1 id 2 buf
		shmsys 1 id 0
		is *buf+28 5000`
	const ours = start + `
		is *buf+32 2
		is *buf+40 1
		is *buf+44 700000000`
	newRig(t, ours, recognising).succeed()
	newRigFor(t, asCOFF(t, compile(t, ours))).succeed() // as in the traces of the first release
	newRigFor(t, asCOFF(t, compile(t, start+`
		is *buf+36 2
		is *buf+44 1
		is *buf+48 700000000`)), recognising).succeed()
}

func TestOpusExtensions(t *testing.T) {
	newRig(t, `
		sysfs 3 -> 1
		sysfs 2 1 buf
		sysfs 1 buf -> 1
		sysfs 1 "s5" -> EINVAL
		statfs "/" buf 40 0
		is *buf 0x10000
		put buf 0 7
		fd = open "self" 0
		fstatfs fd buf 4 0
		is *buf 0x10000
		is *buf+4 7
		statfs "/none" buf 40 0 -> ENOENT
		statfs "/" buf 40 1 -> EINVAL
		stime 800000000
		time -> 800000000
		acct "none" -> ENOENT
		setuid 7
		stime 0 -> EPERM`, recognising).succeed()
	newRig(t, "sysfs 3 -> ENOSYS").succeed()
}
