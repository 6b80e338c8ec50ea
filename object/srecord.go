package object

import (
	"bytes"
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"

	"aviion/addr"
	"aviion/internal/elf32"
	"aviion/internal/input"
)

// lineError is an error in one line of a text file.
type lineError struct {
	line  int
	cause error
}

func (e *lineError) Error() string { return fmt.Sprintf("%d: %v", e.line, e.cause) }

// trimRecord also removes the padding that serial transfers add.
func trimRecord(line []byte) []byte { return bytes.Trim(line, " \t\x00\x1a") }

func isComment(line []byte) bool { return len(line) == 0 || bytes.ContainsAny(line[:1], ";#*") }

func isSRecords(data []byte) bool {
	for lines := input.FirstLines(data); lines.Scan(); {
		if line := trimRecord(lines.Bytes()); !isComment(line) {
			_, err := hex.DecodeString(string(line[min(len(line), 2):min(len(line), 8)]))
			return bytes.HasPrefix(line, []byte("$$ ")) || len(line) >= 8 && line[0]|0x20 == 's' && line[1]-'0' <= 9 && err == nil
		}
	}
	return false
}

type srecordReader struct {
	im        *Image
	symbols   []Symbol
	inSymbols bool   // between two lines that start with $$
	records   uint32 // of data, since the last header
	ended     bool
	buffer    []byte
}

func (im *Image) readSRecords(data []byte) error {
	r := srecordReader{im: im}
	lines := input.NewLines(im.Name, bytes.NewReader(data))
	for lines.Scan() {
		if err := r.readLine(trimRecord(lines.Bytes())); err != nil {
			return &lineError{lines.Number(), err}
		}
	}
	if lines.Err() != nil {
		return &lineError{lines.Number() + 1, errors.New("the line is too long for an S-record")}
	}
	if !r.ended {
		return errors.New("truncated: the S-records end with neither a count (S5 or S6) nor an entry (S7, S8 or S9)")
	}
	r.join()
	if len(im.Segments) > elf32.MaxSections {
		return fmt.Errorf("%d separate runs of memory are more than the limit of %d", len(im.Segments), elf32.MaxSections)
	}
	// Tools write zero when they know no entry.
	if im.Entry == 0 && len(im.Segments) > 0 {
		im.Entry = im.Segments[0].Address
	}
	im.Format, im.InPlace = SRecords, false
	im.readSymbols = func() []Symbol { return slices.Clone(r.symbols) }
	return nil
}

func (r *srecordReader) readLine(line []byte) error {
	switch {
	case isComment(line):
		return nil
	case bytes.HasPrefix(line, []byte("$$")):
		r.inSymbols = !r.inSymbols
		return nil
	case r.inSymbols:
		return r.readSymbols(strings.Fields(string(line)))
	case len(line) < 2 || line[0]|0x20 != 's' || line[1]-'0' > 9 || line[1] == '4':
		return errors.New("not an S-record")
	}
	kind := line[1] - '0'
	width := [...]int{2, 2, 3, 4, 0, 2, 3, 4, 3, 2}[kind]
	record, err := hex.AppendDecode(r.buffer[:0], line[2:])
	r.buffer = record
	if bad, ok := errors.AsType[hex.InvalidByteError](err); ok {
		return fmt.Errorf("%q is not a hexadecimal digit", rune(bad))
	}
	if err != nil || len(record) < width+2 || int(record[0]) != len(record)-1 {
		return errors.New("the record is truncated, or its length is wrong")
	}
	body, checksum, sum := record[:len(record)-1], record[len(record)-1], byte(0)
	for _, b := range body {
		sum += b
	}
	if checksum != ^sum {
		return fmt.Errorf("bad checksum: the record says %02X, but its bytes give %02X", checksum, ^sum)
	}
	var address uint32
	for _, b := range body[1 : 1+width] {
		address = address<<8 | uint32(b)
	}
	return r.applyRecord(kind, address, body[1+width:])
}

func (r *srecordReader) applyRecord(kind byte, address uint32, data []byte) error {
	switch kind {
	case 0:
		r.records = 0
	case 1, 2, 3:
		r.records, r.ended = r.records+1, false
		r.add(address, data)
	case 5, 6:
		if address != r.records && (kind == 6 || address != r.records&0xffff) {
			return fmt.Errorf("the count says %d records, but there are %d", address, r.records)
		}
		r.ended = true // a correct count shows that nothing is missing
	default:
		r.im.Entry, r.records, r.ended = addr.Logical(address), 0, true
	}
	return nil
}

func (r *srecordReader) add(address uint32, data []byte) {
	if n := len(r.im.Segments); n == 0 || r.im.Segments[n-1].End() != uint64(address) {
		r.im.add(address, 0, 0, nil, Read|Write|Execute)
	}
	s := &r.im.Segments[len(r.im.Segments)-1]
	s.Data = append(s.Data, data...)
	s.Size = uint32(len(s.Data))
}

// join joins the runs of records that came out of order.
func (r *srecordReader) join() {
	runs := r.im.Segments
	slices.SortStableFunc(runs, func(a, b Segment) int { return cmp.Compare(a.Address, b.Address) })
	r.im.Segments = nil
	for _, s := range runs {
		r.add(uint32(s.Address), s.Data)
	}
}

// readSymbols reads pairs such as "main $10200".
func (r *srecordReader) readSymbols(fields []string) error {
	for pair := range slices.Chunk(fields, 2) {
		address, err := input.Number(pair[len(pair)-1], 32)
		if err != nil {
			return err
		}
		if !strings.HasPrefix(pair[0], ".") {
			r.symbols = append(r.symbols, Symbol{Name: pair[0], Address: addr.Logical(address), Kind: Label, Global: true})
		}
	}
	return nil
}
