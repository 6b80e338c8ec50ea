package builtin

import (
	"encoding/binary"
	"fmt"
	"slices"
)

// user's group has the same number as the user.
type user struct {
	name, fullName, shell string
	id                    uint32
}

func users() []user {
	return []user{{"root", "Superuser", "/bin/sh", 0}, {"guest", "Guest", "/bin/sh", 100}, {"nobody", "Nobody", "/bin/false", 60001}}
}

func passwd() (file []byte) {
	for _, u := range users() {
		file = fmt.Appendf(file, "%s:*:%d:%[2]d:%s:/:%s\n", u.name, u.id, u.fullName, u.shell)
	}
	return file
}

// passwdDatabase returns the users as the ELF releases of OpenBSD read them: a hash table
// of Berkeley DB 1.85, with each record under its name, its place in the file and its ID.
func passwdDatabase() []byte {
	word := func(n uint32) []byte { return binary.BigEndian.AppendUint32(nil, n) }
	var items [][]byte
	for i, u := range users() {
		never := make([]byte, 8) // when the password and the account expire
		record := slices.Concat([]byte(u.name+"\x00*\x00"), word(u.id), word(u.id), never, []byte("\x00"+u.fullName+"\x00/\x00"+u.shell+"\x00"), never, word(0))
		items = append(items, []byte("1"+u.name), record, append([]byte("2"), word(uint32(i+1))...), record, append([]byte("3"), word(u.id)...), record)
	}
	return hashTable(items)
}

// hashTable returns a header page and one bucket, whose masks of zero send every key to it.
// Keys and values alternate in items.
func hashTable(items [][]byte) []byte {
	const magic, version, bigEndian, pageShift, pageSize, hashOfTestKey = 0x061561, 2, 4321, 12, 1 << 12, 0x956e7de3
	file := make([]byte, 2*pageSize)
	header := [...]uint32{magic, version, bigEndian, pageSize, pageShift, 256, 256, 8, 14: uint32(len(items) / 2), 15: 1, 16: hashOfTestKey}
	_, _ = binary.Encode(file, binary.BigEndian, header) // there is room
	// The items fill the bucket from its end. It starts with their count and offsets, and its free space.
	bucket, offset, index := file[pageSize:], pageSize, []uint16{uint16(len(items))}
	for _, item := range items {
		offset -= len(item)
		copy(bucket[offset:], item)
		index = append(index, uint16(offset))
	}
	_, _ = binary.Encode(bucket, binary.BigEndian, append(index, uint16(offset-2*(len(index)+2)), uint16(offset)))
	return file
}
