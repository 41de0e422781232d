package surface

import (
	"cmp"
	"fmt"
	"go/types"
	"slices"
	"strings"
)

// rising is the one constant whose value later releases are meant to raise.
const rising = "strikebook/state.SupportedRules"

// description is a line for each thing in a package that users' code may rest
// on. Names of parameters are left out, since changing one breaks nobody.
type description struct {
	of    *types.Package
	lines []string
}

func describe(p *types.Package) []string {
	d := &description{of: p}
	for _, name := range p.Scope().Names() {
		if o := p.Scope().Lookup(name); o.Exported() {
			d.object(o)
		}
	}
	return d.lines
}

func (d *description) add(name, format string, args ...any) {
	d.lines = append(d.lines, strings.TrimSpace(d.of.Path()+"."+name+" "+fmt.Sprintf(format, args...)))
}

func (d *description) object(o types.Object) {
	switch o := o.(type) {
	case *types.Const:
		if o.Pkg().Path()+"."+o.Name() == rising {
			d.add(o.Name(), "const %s", d.text(o.Type()))
		} else {
			d.add(o.Name(), "const %s = %s", d.text(o.Type()), o.Val().ExactString())
		}
	case *types.Var:
		d.add(o.Name(), "var %s", d.text(o.Type()))
	case *types.Func:
		d.add(o.Name(), "%s", d.text(o.Type()))
	case *types.TypeName:
		t := types.Unalias(o.Type())
		named, isNamed := t.(*types.Named)
		if !o.IsAlias() {
			d.add(o.Name(), "type%s %s", d.typeParameters(named.TypeParams()), d.shape(t.Underlying()))
		} else if d.add(o.Name(), "= %s", d.text(t)); isNamed && named.Obj().Pkg() == d.of && named.Obj().Exported() {
			return // its members are listed under its own name
		}
		d.fields(o.Name(), t)
		d.methods(o.Name(), t)
	}
}

// shape names all the methods of an interface that users can implement, since
// one more would break them.
func (d *description) shape(t types.Type) string {
	switch t := t.(type) {
	case *types.Struct:
		return "struct"
	case *types.Interface:
		var names []string
		for m := range t.Methods() {
			if !m.Exported() {
				return "interface, sealed"
			}
			names = append(names, m.Name())
		}
		if t.IsMethodSet() {
			return "interface of " + cmp.Or(strings.Join(names, ", "), "nothing")
		}
	}
	return d.text(t)
}

// fields includes those that come from an embedded struct with no exported name.
func (d *description) fields(owner string, t types.Type) {
	if pointer, ok := t.(*types.Pointer); ok {
		t = pointer.Elem()
	}
	s, ok := t.Underlying().(*types.Struct)
	for i := 0; ok && i < s.NumFields(); i++ {
		switch f := s.Field(i); {
		case f.Exported() && f.Embedded():
			d.add(owner+"."+f.Name(), "embedded %s %s", d.text(f.Type()), s.Tag(i))
		case f.Exported():
			d.add(owner+"."+f.Name(), "field %s %s", d.text(f.Type()), s.Tag(i))
		case f.Embedded():
			d.fields(owner, f.Type())
		}
	}
}

func (d *description) methods(owner string, t types.Type) {
	onValue := types.NewMethodSet(t)
	for m := range onValue.Methods() {
		if m.Obj().Exported() {
			d.add(owner+"."+m.Obj().Name(), "method %s", d.text(m.Type()))
		}
	}
	for m := range types.NewMethodSet(types.NewPointer(t)).Methods() {
		if m.Obj().Exported() && onValue.Lookup(nil, m.Obj().Name()) == nil {
			d.add(owner+"."+m.Obj().Name(), "pointer method %s", d.text(m.Type()))
		}
	}
}

func (d *description) text(t types.Type) string {
	f, ok := t.(*types.Signature)
	if !ok {
		return types.TypeString(t, types.RelativeTo(d.of))
	}
	params, results := d.list(f.Params()), d.list(f.Results())
	if last := len(params) - 1; f.Variadic() {
		params[last] = "..." + strings.TrimPrefix(params[last], "[]")
	}
	if len(results) > 1 {
		results = []string{"(" + strings.Join(results, ", ") + ")"}
	}
	return strings.Join(slices.Insert(results, 0, "func"+d.typeParameters(f.TypeParams())+"("+strings.Join(params, ", ")+")"), " ")
}

func (d *description) list(tuple *types.Tuple) (texts []string) {
	for v := range tuple.Variables() {
		texts = append(texts, d.text(v.Type()))
	}
	return texts
}

func (d *description) typeParameters(list *types.TypeParamList) string {
	if list.Len() == 0 {
		return ""
	}
	var texts []string
	for p := range list.TypeParams() {
		texts = append(texts, p.Obj().Name()+" "+d.text(p.Constraint()))
	}
	return "[" + strings.Join(texts, ", ") + "]"
}
