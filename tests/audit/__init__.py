"""A seeded simulation of the whole venue, judged by an auditor that shares no code with it.

simulation.py   the venue without sockets; each request or clock move gives a Step
flow.py         weighted actions that make the requests
ledger.py       what the FIX messages say is open, and what the away markets show
checks/         small independent checks of each Step, which auditor.py runs
openings.py     a second flow, which starts before the open and has halts, and its checks
auctions.py     a third flow, with auctions and crosses, and its checks
corrections.py  a flow with busts and allocations, and positions rebuilt from the drop copy
spreads.py      a flow with complex orders; spread_checks.py has its ledger and checks

To cover a new rule, add an @action that provokes it, a @check that judges it, and a planted
fault for that check in test_auditor.py. AUDIT_SEEDS=500 runs more seeds.
"""
