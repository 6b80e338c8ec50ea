package lower

import "modernc.org/cc/v4"

// The front end's types do not tell a qualified pointer from a pointer to something
// qualified, so these look at the declarator.

// ownPointer returns the * that makes a declared object, or each of its elements, a pointer.
func ownPointer(d *cc.Declarator) (last *cc.Pointer) {
	for p := d.Pointer; p != nil; p = p.Pointer {
		last = p
	}
	for direct := d.DirectDeclarator; direct != nil; direct = direct.DirectDeclarator {
		if direct.Case == cc.DirectDeclaratorDecl && ownPointer(direct.Declarator) != nil {
			return ownPointer(direct.Declarator)
		}
	}
	return last
}

func hasQualifier(p *cc.Pointer, which cc.TypeQualifierCase) bool {
	for list := p.TypeQualifiers; list != nil; list = list.TypeQualifiers {
		if list.TypeQualifier != nil && list.TypeQualifier.Case == which {
			return true
		}
	}
	return false
}

// isConst may miss an object that is const only through a typedef.
func isConst(d *cc.Declarator) bool {
	if p := ownPointer(d); p != nil {
		return hasQualifier(p, cc.TypeQualifierConst)
	}
	return d.IsConst()
}

func isVolatile(d *cc.Declarator) bool {
	if p := ownPointer(d); p != nil {
		return hasQualifier(p, cc.TypeQualifierVolatile)
	}
	alias := d.Type().Typedef()
	return d.IsVolatile() || d.Type().Attributes().IsVolatile() || alias != nil && alias != d && isVolatile(alias)
}
