package httpapi

import (
	_ "embed"
	"net/http"

	"strikebook/internal/admin"
)

func (a *API) getStatus(w http.ResponseWriter, _ *request) error {
	return a.writeJSON(w, a.Node.Status())
}

func (a *API) getWhoami(w http.ResponseWriter, r *request) error {
	return a.writeJSON(w, r.caller.Credential)
}

func (a *API) postSnapshot(w http.ResponseWriter, r *request) error {
	info, err := a.Node.Snapshot(r.Context())
	if err != nil {
		return err
	}
	return a.writeJSON(w, info)
}

func (a *API) postMember(w http.ResponseWriter, r *request) error {
	var joiner admin.Joiner
	if err := r.readJSON(&joiner); err != nil {
		return err
	}
	if joiner.ID == "" {
		return unreadablef(`field "id" is missing`)
	}
	return a.changed(w, r, a.Node.AddMember(r.Context(), joiner), "member added or changed",
		"member", joiner.ID, "address", joiner.Address, "standby", joiner.Standby, "replaces", joiner.Replaces)
}

func (a *API) deleteMember(w http.ResponseWriter, r *request) error {
	id := r.PathValue("id")
	return a.changed(w, r, a.Node.RemoveMember(r.Context(), id), "member removed", "member", id)
}

type successor struct {
	ID string `json:"id"` // empty for the member that is furthest on
}

func (a *API) postLeader(w http.ResponseWriter, r *request) error {
	var to successor
	if err := r.readJSON(&to); err != nil {
		return err
	}
	return a.changed(w, r, a.Node.TransferLeadership(r.Context(), to.ID), "leadership transferred", "to", to.ID)
}

// changed logs who changed the cluster, since the journal has no sender for
// that, and answers with this node's status.
func (a *API) changed(w http.ResponseWriter, r *request, err error, what string, details ...any) error {
	if err != nil {
		return err
	}
	a.Log.Info(what, append(details, "by", r.caller.Name)...)
	return a.getStatus(w, r)
}

type health struct {
	OK bool `json:"ok"`
}

func (a *API) getHealth(w http.ResponseWriter, _ *request) error { return a.writeJSON(w, health{true}) }

func (a *API) getReady(w http.ResponseWriter, _ *request) error {
	if err := a.Node.Ready(); err != nil {
		return err
	}
	return a.writeJSON(w, health{true})
}

func (a *API) getMetrics(w http.ResponseWriter, r *request) error {
	a.metrics.ServeHTTP(w, r.Request)
	return nil
}

func (a *API) getConsole(w http.ResponseWriter, r *request) error {
	a.console.ServeHTTP(w, r.Request)
	return nil
}

//go:embed openapi.json
var openAPI string

func (a *API) getOpenAPI(w http.ResponseWriter, _ *request) error {
	a.write(w, http.StatusOK, []byte(openAPI))
	return nil
}
