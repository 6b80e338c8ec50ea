package tape

import (
	"encoding/binary"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// In a SIMH image a record is its length as a little-endian word, its bytes padded
// to an even number, and its length again. A marker is one word.
const (
	wordSize = 4

	markerFilemark    = 0
	markerEraseGap    = 0xfffffffe
	markerEndOfMedium = 0xffffffff

	lengthBits = 1<<24 - 1
	// badRecord is set in the length of a record that could not be read from the real tape.
	badRecord = 1 << 31
)

var errDamaged = errors.New("the record is damaged")

// IsSIMH reports whether a file is a SIMH image: its name ends in .tap, or it
// starts with a whole record.
func IsSIMH(path string) bool {
	if strings.EqualFold(filepath.Ext(path), ".tap") {
		return true
	}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	var first, last [wordSize]byte
	if _, err := file.ReadAt(first[:], 0); err != nil {
		return false
	}
	word := binary.LittleEndian.Uint32(first[:])
	_, err = file.ReadAt(last[:], span(word)-wordSize)
	return err == nil && first == last && isRecord(word)
}

func isRecord(word uint32) bool { return word&lengthBits != 0 && word&^(lengthBits|badRecord) == 0 }

// span returns the size in the image of a record with a length word.
func span(word uint32) int64 { return 2*wordSize + int64(word&lengthBits+1)&^1 }

// frame returns a record or a filemark as the image holds it.
func frame(record []byte) []byte {
	length := binary.LittleEndian.AppendUint32(nil, uint32(len(record)))
	if len(record) == 0 {
		return length
	}
	return slices.Concat(length, record, make([]byte, len(record)%2), length)
}

func (im *Image) wordAt(offset int64) (uint32, error) {
	var word [wordSize]byte
	err := im.readAt(word[:], offset)
	return binary.LittleEndian.Uint32(word[:]), err
}

// checkRecord reports an error unless a record's other length word is at an offset.
func (im *Image) checkRecord(word uint32, otherEnd int64) error {
	if !isRecord(word) {
		return errDamaged
	}
	other, err := im.wordAt(otherEnd)
	if err == nil && other != word {
		return errDamaged
	}
	return err
}

func (im *Image) readRecord(room int) (data []byte, length int, _ error) {
	for im.position < im.size() {
		start := im.position
		word, err := im.wordAt(start)
		switch {
		case err != nil:
			return nil, 0, err
		case word == markerEndOfMedium:
			return nil, 0, io.EOF
		case word == markerEraseGap:
			im.position += wordSize
			continue
		case word == markerFilemark:
			im.position += wordSize
			return nil, 0, nil
		}
		if err := im.checkRecord(word, start+span(word)-wordSize); err != nil {
			return nil, 0, err
		}
		im.position += span(word)
		if word&badRecord != 0 && room > 0 {
			return nil, 0, errDamaged
		}
		length = int(word & lengthBits)
		data = make([]byte, min(room, length))
		if err := im.readAt(data, start+wordSize); err != nil {
			return nil, 0, err
		}
		return data, length, nil
	}
	return nil, 0, io.EOF
}

func (im *Image) backspaceRecord() (filemark bool, _ error) {
	for im.position > 0 {
		word, err := im.wordAt(im.position - wordSize)
		switch {
		case err != nil:
			return false, err
		case word == markerEraseGap:
			im.position -= wordSize
			continue
		case word == markerFilemark:
			im.position -= wordSize
			return true, nil
		}
		if err := im.checkRecord(word, im.position-span(word)); err != nil {
			return false, err
		}
		im.position -= span(word)
		return false, nil
	}
	return false, io.EOF
}
