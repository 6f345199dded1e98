"""Ready layouts for switches. docs/reference/call-records.md says what each was checked against."""

from dataclasses import dataclass, field

from cases.calls.options import ColumnMapping

STAMP = r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[ T]+\d\d?:\d\d.*"


@dataclass(frozen=True)
class Switch:
    """`mapping` names columns as the switch's own description does.

    A file with a header is recognized by `headings`. In one without, `positions` says where each
    named column is, and some row has the `signs`: a pattern for each of a few columns. In a
    fixed-width file, column 1 is the whole record.
    """

    label: str
    mapping: ColumnMapping
    headings: tuple[str, ...] = ()
    positions: dict[str, int] = field(default_factory=dict)
    signs: dict[int, str] = field(default_factory=dict)


SWITCHES = {
    "broadworks": Switch(
        "BroadWorks",
        ColumnMapping(
            {
                "start": "startTime",
                "answer": "answerTime",
                "end": "releaseTime",
                "calling": "callingNumber",
                "called": "calledNumber",
                "direction": "direction",
                "cic": "carrierIdentificationCode",
            },
            time_zone="UTC",
            keep={"column": "type", "values": ["Normal"]},
        ),
        headings=("recordId", "serviceProvider", "type", "releaseTime"),
        positions={
            "type": 3,
            "direction": 6,
            "callingNumber": 7,
            "calledNumber": 9,
            "startTime": 10,
            "answerTime": 13,
            "releaseTime": 14,
            "carrierIdentificationCode": 17,
        },
        signs={1: r"\w*\d{14}\.\d+[-+]\d{6}", 3: "Normal|Start|End|Long Duration|Failover"},
    ),
    "ribbon": Switch(
        "Ribbon (Sonus) SBC",
        ColumnMapping(
            {
                "start": "Start Date",
                "time_of_day": "Start Time",
                "duration": "Call Service Duration",
                "calling": "Calling Number",
                "called": "Called Number",
                "cic": "Transit Network Selection",
                "call_id": "Accounting ID",
            },
            duration_unit="hundredths",
            day_first=False,
            keep={"column": "Record Type", "values": ["STOP"]},
        ),
        positions={
            "Record Type": 1,
            "Accounting ID": 3,
            "Start Date": 6,
            "Start Time": 7,
            "Call Service Duration": 14,
            "Transit Network Selection": 19,
            "Calling Number": 20,
            "Called Number": 21,
        },
        signs={1: "START|STOP|ATTEMPT|INTERMEDIATE", 3: "0x[0-9A-Fa-f]+", 6: r"\d+/\d+/\d{4}"},
    ),
    "sansay": Switch(
        "Sansay VSX",
        ColumnMapping(
            {
                "start": "Start Time",
                "duration": "Duration",
                "calling": "Source Number",
                "called": "Destination Number",
                "call_id": "Session ID",
            },
            keep=[
                {"column": "Record Type", "values": ["R"]},
                {"column": "Final Route", "values": ["F"]},
            ],
        ),
        positions={
            "Record Type": 3,
            "Session ID": 5,
            "Start Time": 7,
            "Source Number": 16,
            "Destination Number": 18,
            "Final Route": 52,
            "Duration": 54,
        },
        signs={2: r"V\d+\.\d+", 3: "[A-Z]", 54: r"\d*"},
    ),
    "taqua": Switch(
        "Taqua",
        ColumnMapping(
            {
                "start": "CallArrivalTime",
                "answer": "DispositionTime",
                "end": "CallCompletionTime",
                "calling": "CallingPartyNumber",
                "called": "CalledPartyNumber",
                "cic": "OutboundCarrierId",
                "charge_number": "BillingNumber",
            },
            time_zone="UTC",
            keep=[
                {"column": "RecordType", "values": ["0"]},
                {"column": "Disposition", "values": ["100"]},
            ],
        ),
        headings=("CallArrivalTime", "CallCompletionTime", "DispositionTime"),
        positions={
            "RecordType": 1,
            "CallingPartyNumber": 9,
            "CalledPartyNumber": 10,
            "CallArrivalTime": 11,
            "CallCompletionTime": 12,
            "Disposition": 13,
            "DispositionTime": 14,
            "OutboundCarrierId": 23,
            "BillingNumber": 24,
        },
        signs={1: r"\d\d?", 11: STAMP, 12: STAMP, 13: r"-1|0|[12]0\d", 14: STAMP, 34: ".*"},
    ),
    "genband": Switch(
        "Genband (Tekelec)",
        ColumnMapping(
            {
                "start": [37, 55],
                "calling": [154, 173],
                "called": [264, 283],
                "direction": [404, 404],
                "duration": [407, 415],
                "cic": [540, 543],
                "call_id": [3, 36],
            }
        ),
        signs={1: r"\w{2}[ \d]{4}.{30}\d[-/\d]{9}.\d\d:\d\d:\d\d.{19}\d[-/\d]{9}.\d\d:.{327,}"},
    ),
    "cucm": Switch(
        "Cisco Unified Communications Manager",
        ColumnMapping(
            {
                "start": "dateTimeOrigination",
                "duration": "duration",
                "calling": "callingPartyNumber",
                "called": "finalCalledPartyNumber",
                "call_id": "pkid",
            },
            time_zone="UTC",
            keep={"column": "cdrRecordType", "values": ["1"]},
        ),
        headings=("dateTimeOrigination", "callingPartyNumber", "finalCalledPartyNumber"),
    ),
    # `kamailio.py` finds each call's end in another row.
    "kamailio": Switch(
        "Kamailio acc table",
        ColumnMapping(
            {
                "start": "time",
                "end": "time",
                "calling": "src_user",
                "called": "dst_user",
                "call_id": "callid",
            }
        ),
        headings=("method", "callid", "sip_code", "time"),
    ),
    "twilio": Switch(
        "Twilio call log",
        ColumnMapping(
            {
                "start": "StartTime",
                "duration": "Duration",
                "calling": "From",
                "called": "To",
                "direction": "Direction",
                "call_id": "Sid",
            },
            # A trunk's calls are named from the telephone network's side, and so the other way.
            directions={
                "outbound-api": "originating",
                "outbound-dial": "originating",
                "trunking-terminating": "originating",
                "trunking-originating": "terminating",
            },
        ),
        headings=("Sid", "From", "To", "StartTime", "Duration"),
    ),
}
LABELS = {
    "plain": "Named columns",
    "asterisk": "Asterisk Master.csv",
    "freeswitch": "FreeSWITCH Master.csv",
    "emi": "EMI category 11",
    "mapped": "Mapped columns",
    **{name: switch.label for name, switch in SWITCHES.items()},
}
