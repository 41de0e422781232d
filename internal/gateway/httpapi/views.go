package httpapi

import (
	"cmp"
	"encoding/json"
	"errors"
	"net/http"
	"time"

	"strikebook/internal/gateway"
	"strikebook/matching"
	"strikebook/protocol"
	"strikebook/state"
)

// read answers with what look takes from the state. Matching waits for look,
// so the answer is encoded afterwards.
func (a *API) read(w http.ResponseWriter, r *request, look func(*state.Machine) (any, error)) error {
	stale := r.flag("stale")
	if r.bad != nil {
		return r.bad
	}
	var view any
	var refusal error
	var took time.Duration
	err := a.Node.Read(r.Context(), stale, func(m *state.Machine) {
		start := time.Now()
		view, refusal = look(m)
		took = time.Since(start)
	})
	if err != nil {
		return err
	}
	r.caller.ChargeHold(took)
	if refusal != nil {
		return refusal
	}
	body, err := json.Marshal(view)
	if err != nil {
		return err
	}
	// A large view took long to encode, and its reader may be slow to take it.
	r.caller.Charge(len(body) / gateway.CommandCost) // a debt stops the next request, not this one
	held := min(len(body), a.Memory.Share())
	if err := a.Memory.Take(r.caller, held); err != nil {
		return err
	}
	defer a.Memory.Give(r.caller, held)
	a.write(w, http.StatusOK, body)
	return nil
}

func (a *API) view(w http.ResponseWriter, r *request, look func(*matching.Exchange) (any, error)) error {
	return a.read(w, r, func(m *state.Machine) (any, error) { return look(m.Exchange()) })
}

// ordersQuery is where a firm is kept from another's orders: only an operator
// may leave the firm out to mean all.
func (r *request) ordersQuery() protocol.OrdersQuery {
	q := protocol.OrdersQuery{
		Firm:   r.name(r.query.Get("firm"), protocol.ParseFirm),
		Class:  r.name(r.query.Get("class"), protocol.ParseClass),
		Quotes: r.flag("quotes"),
		After:  r.query.Get("next"),
		Limit:  int(r.number("limit", 1, protocol.MaxPageSize)),
	}
	switch {
	case r.caller.Viewer().Operator:
	case q.Firm != "":
		r.fail(r.caller.NeedFirm(q.Firm))
	case len(r.caller.Firms) == 1:
		q.Firm = r.caller.Firms[0]
	default:
		r.fail(errors.New("parameter firm is missing; /v1/whoami lists yours"))
	}
	return q
}

func (a *API) getOrders(w http.ResponseWriter, r *request) error {
	q := r.ordersQuery()
	return a.view(w, r, func(x *matching.Exchange) (any, error) { return x.Orders(q) })
}

func (a *API) getParked(w http.ResponseWriter, r *request) error {
	q := r.ordersQuery()
	return a.view(w, r, func(x *matching.Exchange) (any, error) { return x.Parked(q) })
}

func (a *API) getBook(w http.ResponseWriter, r *request) error {
	symbol, hidden := r.name(r.PathValue("symbol"), parseSymbol), r.hidden()
	depth := int(cmp.Or(r.number("depth", 1, protocol.MaxPageSize), protocol.DefaultPageSize))
	return a.view(w, r, func(x *matching.Exchange) (any, error) { return x.Book(symbol, depth, hidden) })
}

func (a *API) getComplex(w http.ResponseWriter, r *request) error {
	q := protocol.ComplexQuery{Class: r.requiredClass(), After: r.query.Get("next"),
		Limit: int(r.number("limit", 1, protocol.MaxPageSize)), Hidden: r.hidden()}
	return a.view(w, r, func(x *matching.Exchange) (any, error) { return x.ComplexBook(q) })
}

func (a *API) getAuctions(w http.ResponseWriter, r *request) error {
	hidden := r.hidden()
	return a.view(w, r, func(x *matching.Exchange) (any, error) { return x.Auctions(hidden), nil })
}

func (a *API) getClasses(w http.ResponseWriter, r *request) error {
	hidden := r.hidden()
	return a.view(w, r, func(x *matching.Exchange) (any, error) { return x.Classes(hidden), nil })
}

func (a *API) getClass(w http.ResponseWriter, r *request) error {
	class, hidden := r.name(r.PathValue("class"), protocol.ParseClass), r.hidden()
	return a.view(w, r, func(x *matching.Exchange) (any, error) { return x.Settings(class, hidden) })
}

func (a *API) getChain(w http.ResponseWriter, r *request) error {
	class, hidden := r.requiredClass(), r.hidden()
	return a.view(w, r, func(x *matching.Exchange) (any, error) { return x.Chain(class, hidden) })
}

type streamView struct {
	Stream string `json:"stream"`
	N      uint64 `json:"n"` // 0 for a stream that has not begun, or has ended
	Seq    uint64 `json:"seq"`
	Epoch  uint64 `json:"epoch"`
}

func (a *API) getStream(w http.ResponseWriter, r *request) error {
	name := r.PathValue("name")
	r.fail((&protocol.Command{Body: &protocol.Tick{}, Stream: name, N: 1}).Validate())
	return a.read(w, r, func(m *state.Machine) (any, error) {
		return streamView{name, m.StreamPosition(r.caller.Name, name), m.Seq(), m.Epoch()}, nil
	})
}
