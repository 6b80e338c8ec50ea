package ir

import "debug/dwarf"

// Entry is a DWARF debugging information entry.
type Entry struct {
	Tag      dwarf.Tag
	Attrs    []Attr
	Children []*Entry
}

// Attr is an attribute of an Entry. One of its values is set.
type Attr struct {
	Name   dwarf.Attr
	Text   string
	Number *int64
	Flag   bool
	Entry  *Entry
	// Label is an address in the text.
	Label string
	// Location is where a variable is. Indirect says that only its address is there.
	Location *Symbol
	Indirect bool
	// Member is a member's offset.
	Member *int64
	// FrameBase is the function whose frame base this is.
	FrameBase *Func
}

// Add appends a child, and returns it.
func (e *Entry) Add(tag dwarf.Tag, attrs ...Attr) *Entry {
	e.Children = append(e.Children, &Entry{Tag: tag, Attrs: attrs})
	return e.Children[len(e.Children)-1]
}

// EndLabel returns the name of the address just after a function.
func EndLabel(function string) string { return ".Lend." + function }
