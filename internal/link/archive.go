package link

import (
	"bytes"
	"debug/elf"
	"encoding/binary"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"aviion/internal/elf32"
	"aviion/internal/input"
)

// The ar format: a magic string, then each member after a header of text.
const (
	archiveMagic = "!<arch>\n"
	thinMagic    = "!<thin>\n"
	headerSize   = 60
	headerEnd    = "`\n"

	indexName     = "/"  // System V's symbol index
	longNamesName = "//" // System V's table of long names
)

// Member is a file in an archive.
type Member struct {
	Name string
	Data []byte
}

// Archive is a library of objects, of which a link takes only those that it needs.
type Archive struct {
	name    string
	index   map[string]*Member // the first member that defines each global symbol
	builtIn bool
}

// IsArchive reports whether data starts as an ar archive does.
func IsArchive(data []byte) bool {
	return bytes.HasPrefix(data, []byte(archiveMagic)) || bytes.HasPrefix(data, []byte(thinMagic))
}

// ReadArchive reads an archive in System V's format or BSD's. It ignores the symbol
// index, because a host's ar may not know the 88000 well enough to make one.
func ReadArchive(name string, data []byte) (*Archive, error) {
	members, _, err := readMembers(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	a := &Archive{name: name, index: map[string]*Member{}}
	for i := range members {
		m := &members[i]
		symbols, err := m.definitions()
		if err != nil {
			return nil, fmt.Errorf("%s: %s", a.nameOf(m), input.Printable(err.Error()))
		}
		for _, symbol := range symbols {
			a.add(symbol, m)
		}
	}
	return a, nil
}

// ReadLibrary reads an archive that WriteArchive made, by its index, which is much
// faster. As with a shared library, a program may define its own version of any symbol.
func ReadLibrary(name string, data []byte) (*Archive, error) {
	members, offsets, err := readMembers(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if len(members) == 0 || members[0].Name != indexName || len(members[0].Data) < 4 {
		return nil, fmt.Errorf("%s: the archive has no symbol index", name)
	}
	index := members[0].Data
	count := uint64(binary.BigEndian.Uint32(index))
	table, err := elf32.Slice(index, "its symbol index", 4, 4*count)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	a := &Archive{name: name, index: make(map[string]*Member, count), builtIn: true}
	for names := string(index[4+len(table):]); len(table) > 0; table = table[4:] {
		var symbol string
		symbol, names, _ = strings.Cut(names, "\x00")
		a.add(symbol, &members[offsets[int(binary.BigEndian.Uint32(table))]])
	}
	return a, nil
}

func (a *Archive) add(symbol string, m *Member) {
	if a.index[symbol] == nil {
		a.index[symbol] = m
	}
}

func (a *Archive) nameOf(m *Member) string { return a.name + "(" + input.Printable(m.Name) + ")" }

// readMembers also returns each member's number, by the offset of its header.
func readMembers(data []byte) (members []Member, offsets map[int]int, _ error) {
	if bytes.HasPrefix(data, []byte(thinMagic)) {
		return nil, nil, errors.New("a thin archive, which holds only the names of its members: make it without ar's T flag")
	}
	offsets = map[int]int{}
	var longNames string
	for at := len(archiveMagic); at < len(data); {
		header, err := elf32.Slice(data, "a member's header", uint64(at), headerSize)
		if err != nil {
			return nil, nil, err
		}
		size, err := strconv.ParseUint(string(bytes.TrimSpace(header[48:58])), 10, 32)
		if err != nil || string(header[58:]) != headerEnd {
			return nil, nil, fmt.Errorf("damaged: there is no member's header at offset %d", at)
		}
		contents, err := elf32.Slice(data, "its members", uint64(at+headerSize), size)
		if err != nil {
			return nil, nil, err
		}
		m := newMember(string(bytes.TrimSpace(header[:16])), contents, longNames)
		if m.Name == longNamesName {
			longNames = string(m.Data)
		}
		offsets[at], members = len(members), append(members, m)
		at += headerSize + len(contents) + len(contents)%2
	}
	return members, offsets, nil
}

// newMember decodes a name. A long one is "/OFFSET" for System V, and for BSD it is
// "#1/LENGTH", with the name before the contents.
func newMember(name string, contents []byte, longNames string) Member {
	const maxName = 1024
	prefix, digits, _ := strings.Cut(name, "/")
	n, err := strconv.ParseUint(digits, 10, 31)
	switch {
	case name == indexName || name == longNamesName:
	case err == nil && prefix == "#1" && int(n) <= len(contents):
		name, contents = string(bytes.TrimRight(contents[:n], "\x00")), contents[n:]
	case err == nil && prefix == "" && int(n) <= len(longNames):
		name, _, _ = strings.Cut(longNames[n:min(len(longNames), int(n)+maxName)], "/\n")
	default:
		name = prefix
	}
	return Member{name, contents}
}

// definitions returns the global symbols that a member defines. A member that is not
// an ELF file, such as an index, defines none.
func (m *Member) definitions() (names []string, _ error) {
	if !elf32.Is(m.Data) {
		return nil, nil
	}
	f, err := elf32.Read(m.Data)
	if err != nil {
		return nil, err
	}
	sections, err := f.Sections()
	for _, s := range elf32.Symbols(sections) {
		if elf.ST_BIND(s.Info) != elf.STB_LOCAL && elf.SectionIndex(s.Shndx) != elf.SHN_UNDEF {
			names = append(names, s.Name)
		}
	}
	return names, err
}

// WriteArchive returns an archive in System V's format, with a symbol index. It holds no
// dates or owners, so the same members always give the same bytes.
func WriteArchive(members []Member) ([]byte, error) {
	var body, names, longNames []byte
	var offsets []int // in body, of the member that defines each name
	for _, m := range members {
		symbols, err := m.definitions()
		if err != nil {
			return nil, fmt.Errorf("%s: %w", m.Name, err)
		}
		for _, symbol := range symbols {
			names, offsets = append(append(names, symbol...), 0), append(offsets, len(body))
		}
		name := m.Name + "/"
		if len(name) > 16 {
			name, longNames = fmt.Sprint("/", len(longNames)), append(longNames, name+"\n"...)
		}
		body = appendMember(body, name, m.Data)
	}
	if longNames != nil {
		longNames = appendMember(nil, longNamesName, longNames)
	}
	indexSize := 4 + 4*len(offsets) + len(names)
	bodyStart := len(archiveMagic) + headerSize + indexSize + indexSize%2 + len(longNames)
	index := binary.BigEndian.AppendUint32(nil, uint32(len(offsets)))
	for _, offset := range offsets {
		index = binary.BigEndian.AppendUint32(index, uint32(bodyStart+offset))
	}
	head := appendMember([]byte(archiveMagic), indexName, append(index, names...))
	return append(append(head, longNames...), body...), nil
}

func appendMember(archive []byte, name string, data []byte) []byte {
	archive = fmt.Appendf(archive, "%-16s%-12d%-6d%-6d%-8o%-10d%s", name, 0, 0, 0, 0o644, len(data), headerEnd)
	return append(append(archive, data...), "\n"[:len(data)%2]...)
}
