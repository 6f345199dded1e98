-- How each value of a call is cleaned. `list_transform([value], lambda name: ...)[1]` names a value
-- inside an expression. It compiles its patterns again for every batch of rows, so the usual
-- spellings are caught before it, here or in values_sql.py.

-- Without padding, and without the ="..." or apostrophe that keeps a spreadsheet from reformatting.
CREATE MACRO bare(cell) AS
    regexp_replace(coalesce(cell, ''), '^[\s\pZ''"=]+|[\s\pZ"\x00]+$', '', 'g');

CREATE MACRO reason(message, cell) AS replace(message, '{}', left(bare(cell), 60));

-- A telephone number as an integer. Divided by 10^7 it gives the area code, or one of these:
--   0  no number
--   1  digits lost to a spreadsheet's scientific notation
--   2  digits that are not a number (an extension)
--   1000 and up  a number outside the North American plan
CREATE MACRO unreadable(digits) AS 20000000 + (hash(digits) % 10000000)::BIGINT;

CREATE MACRO number_of_digits(digits) AS CASE
    -- "Anonymous", "restricted", "unavailable", "blocked" and "unknown" on a keypad.
    WHEN NOT regexp_matches(digits, '[1-9]') OR regexp_full_match(digits,
        '\+?(266696687|86282452253|2562533|8656696)|\+7378742833') THEN 0
    -- After what is dialed for long distance, an operator, an outside line or a carrier.
    WHEN regexp_full_match(digits, '(\+?1|001|0|91?|9?10(1\d)?\d{3}[01]?)?[2-9]\d{9}')
        OR regexp_full_match(digits, '\+[2-9]\d\d[2-9]\d{6}')
        THEN right(digits, 10)::BIGINT
    WHEN regexp_full_match(digits, '(\+|\+?011|9011|101\d{4}011|00)[2-9]\d{8,14}')
        THEN 10000000000 + regexp_replace(digits, '^(\+?011|9011|101\d{4}011|\+)', '')::BIGINT
    ELSE unreadable(digits)
END;

CREATE MACRO odd_number(cell) AS list_transform([bare(cell)], lambda t: CASE
    WHEN regexp_full_match(t, '(?i)[2-9][.,]\d{9}e\+?0?9|1[.,][2-9]\d{9}e\+?10')
        THEN right(regexp_replace(t, '(?i)[.,]|e.*', '', 'g'), 10)::BIGINT
    WHEN regexp_full_match(t, '(?i)\d([.,]\d+)?e\+?\d\d?')
        THEN 10000000 + (hash(t) % 10000000)::BIGINT
    ELSE list_transform([regexp_replace(regexp_replace(
        -- "Name" <sip:+17065550101;npdi@host>, tel:..., 7065550101.0, ... x12
        regexp_replace(t, '(?i)^.*<|(sips?|tel):|[@;>].*|[.,]00?$|\s*(x|ext\.?)\s*\d+$', '', 'g'),
        '[-()., /\pZ\p{Pd}]', '', 'g'),
        -- A feature code (*67) or a routing prefix (1234#) before it, and keys pressed after it.
        '^(?:[*#]\d\d[*#]?|\d{1,9}[*#])*(\+?\d{10,})(?:[*#].*)?$', '\1'
    )], lambda d: number_of_digits(d))[1]
END)[1];

-- `quick` is the cell cast to BIGINT. The cast also takes 7.0656E+09, which always ends in zeros.
CREATE MACRO phone_number(cell, quick) AS CASE
    WHEN strlen(cell) = 10 AND quick >= 2000000000 AND quick % 100 <> 0 THEN quick
    WHEN quick BETWEEN 12000000000 AND 19999999999 AND quick % 100 <> 0 THEN quick - 10000000000
    WHEN cell = '' OR quick = 0 THEN 0
    WHEN quick IS NULL AND NOT regexp_matches(cell, '\d') THEN 0
    WHEN regexp_full_match(cell, '(\+?1)?[2-9]\d{9}(\.0)?') THEN quick % 10000000000
    WHEN regexp_full_match(cell, '(\+?1[- ]?)?\(?[2-9]\d\d\)?[- ]?\d{3}[- ]?\d{4}')
        THEN replace(replace(replace(replace(cell, '-', ''), ' ', ''), '(', ''), ')', '')::BIGINT
            % 10000000000
    WHEN regexp_matches(cell, '^sip:\+1[2-9]\d{9}@') THEN cell[7:16]::BIGINT
    WHEN regexp_full_match(cell, '\d{1,6}') THEN unreadable(cell)
    ELSE odd_number(cell)
END;

-- Milliseconds from 185, 185.5, 1,200, 3:25, 00:03:25 or 3m 25s. `unit` is milliseconds to the unit.
CREATE MACRO duration_ms(cell, unit, mark) AS list_transform([lower(bare(cell))], lambda t: CASE
    WHEN regexp_full_match(t, '[-+]?(\d{1,14}([' || mark || ']\d*)?|[' || mark || ']\d+)')
        THEN try_cast(replace(t, ',', '.')::DECIMAL(28, 9) * unit AS BIGINT)
    WHEN regexp_full_match(t, '-?[1-9]\d{0,2}([^-\d:a-z' || mark || ']\d{3}){1,3}([' || mark || ']\d+)?')
        THEN (replace(regexp_replace(t, '[^-\d' || mark || ']', '', 'g'), ',', '.')::DECIMAL(28, 9)
            * unit)::BIGINT
    WHEN regexp_full_match(t, '-?\d{1,6}(:[0-5]\d){1,2}([.,]\d+)?')
        THEN list_transform([string_split(replace(ltrim(t, '-'), ',', '.'), ':')], lambda p:
            (coalesce(p[-3]::BIGINT, 0) * 3600000 + p[-2]::BIGINT * 60000
                + (p[-1]::DECIMAL(18, 3) * 1000)::BIGINT))[1] * if(t[1] = '-', -1, 1)
    WHEN t <> '' AND regexp_full_match(t,
            '(\d{1,6} ?h(rs?)? ?)?(\d{1,6} ?m(ins?)? ?)?(\d{1,9} ?s(ecs?)?)?')
        THEN ('0' || regexp_extract(t, '(\d+) ?h', 1))::BIGINT * 3600000
            + ('0' || regexp_extract(t, '(\d+) ?m', 1))::BIGINT * 60000
            + ('0' || regexp_extract(t, '(\d+) ?s', 1))::BIGINT * 1000
END)[1];

CREATE MACRO plausible(stamp) AS stamp BETWEEN TIMESTAMP '1980-01-01' AND TIMESTAMP '2069-01-01';

CREATE MACRO day_of(t, day_first) AS CASE
    WHEN regexp_matches(t, '^\d{4}') THEN try_strptime(t, ['%Y %m %d', '%Y%m%d', '%Y %b %d'])
    WHEN regexp_matches(t, '[A-Z]') THEN try_strptime(t,
        ['%d %b %y', '%d %b %Y', '%d %B %Y', '%b %d %y', '%b %d %Y', '%B %d %Y', '%d%b%Y'])
    WHEN day_first THEN try_strptime(t, ['%d %m %y', '%d %m %Y'])
    ELSE try_strptime(t, ['%m %d %y', '%m %d %Y'])
END;

CREATE MACRO offset_minutes(zone) AS CASE
    WHEN zone[1] IN ('+', '-') THEN if(zone[1] = '-', -1, 1)
        * (zone[2:3]::INT * 60 + if(len(zone) > 3, right(zone, 2)::INT, 0))
    ELSE 60 * MAP {
        'Z': 0, 'UTC': 0, 'GMT': 0, 'AST': -4, 'EDT': -4, 'EST': -5, 'CDT': -5, 'CST': -6,
        'MDT': -6, 'MST': -7, 'PDT': -7, 'PST': -8, 'AKDT': -8, 'AKST': -9, 'HST': -10
    }[zone]
END;

-- Other orders and marks, respelled as a date, a time and a zone.
CREATE MACRO usual_order(t) AS regexp_replace(regexp_replace(regexp_replace(regexp_replace(
    regexp_replace(t, '[\s\pZ]+', ' ', 'g'),
    '\b(?:MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*,? | \(.*\)$|^[*.\[]|\]$', '', 'g'),
    -- Mar 14 10:05:00 EDT 2025
    '^([A-Z]+ \d\d?) (\d\d?:\S+(?: \S+)?) (\d{4})', '\1 \3 \2'),
    -- 10:05:00.123 EDT Mar 14 2025, 10:05:00 PDT 2025-03-14
    '^(\d\d?:[\d:.]+(?: ?[AP]M)?(?: (?:UTC|GMT|[A-Z]{1,2}[SD]T))?),? (.+)$', '\2 \1'),
    -- 14/Mar/2025:10:05:00, 2025-03-14-10.05.00, 2025-03-14_10-05-00, 14-Mar-25 10.05.00
    '^(\d{8}|\d+[-/.]\w+[-/.]\d+|\d\d[A-Z]{3}\d{4})[-:+_ T](\d\d?)[-.:]?(\d\d)[-.:]?(\d\d)(\D|$)',
    '\1 \2:\3:\4\5');

-- {stamp, utc}: a time in UTC if the text gives its zone, and otherwise as written.
CREATE MACRO moment(cell, day_first) AS list_transform([upper(bare(cell))], lambda t: CASE
    WHEN regexp_full_match(t, '\d{9,10}(\.\d+)?')
        THEN {stamp: epoch_ms((t::DECIMAL(28, 6) * 1000)::BIGINT), utc: true}
    WHEN regexp_full_match(t, '1\d{12}') THEN {stamp: epoch_ms(t::BIGINT), utc: true}
    WHEN regexp_full_match(t, '1\d{15}') THEN {stamp: epoch_ms(t::BIGINT // 1000), utc: true}
    -- Seconds since the year 0, as Kazoo counts them.
    WHEN regexp_full_match(t, '6[2-5]\d{9}')
        THEN {stamp: epoch_ms((t::BIGINT - 62167219200) * 1000), utc: true}
    ELSE list_transform([regexp_extract(
        usual_order(t),
        '^(\d{8}|\d\d[A-Z]{3}\d{4}|\w+[-/. ]+\w+[-/., ]+(?:\d{4}|\d\d?))'
        || '(?:[T, ]*([01]?\d|2[0-3]):?([0-5]\d)(?::?([0-5]\d)(?:[.,](\d+))?)? ?([AP]M)?'
        || ' ?(?:(?:UTC|GMT)?([-+][01]\d(?::?[0-5]\d)?)|(Z|UTC|GMT|[AECMPH]ST|[ECMP]DT|AK[SD]T))?)?$',
        ['date', 'h', 'm', 's', 'part', 'half', 'shift', 'zone']
    )], lambda p: {
        stamp: day_of(regexp_replace(p.date, '[-/., ]+', ' ', 'g'), day_first) + to_milliseconds(
            CASE WHEN p.half = '' THEN ('0' || p.h)::INT
                WHEN p.h::INT <= 12 THEN p.h::INT % 12 + if(p.half = 'PM', 12, 0) END * 3600000
            + (('0' || p.m)::INT - coalesce(offset_minutes(p.shift || p.zone), 0)) * 60000
            + ('0' || p.s)::INT * 1000 + rpad(p.part, 3, '0')::INT),
        utc: p.shift || p.zone <> ''
    })[1]
END)[1];

-- A date column and a time column as one text. Either may hold the whole time already.
CREATE MACRO joined_time(day, clock) AS CASE
    WHEN strlen(day) <= 10 AND strlen(clock) <= 11 AND contains(clock, ':') THEN day || ' ' || clock
    WHEN regexp_matches(clock, '^\W*\d+[-/]\w+[-/]\d') THEN clock
    WHEN coalesce(clock, '') = '' OR regexp_matches(day, ':') THEN day
    WHEN regexp_full_match(clock, '\d{5}') THEN bare(day) || ' 0' || clock
    ELSE bare(day) || ' ' || bare(clock)
END;

CREATE MACRO carrier_code(cell) AS list_transform([regexp_replace(bare(cell), '\.0+$', '')], lambda t:
    if(regexp_full_match(t, '0*\d{1,4}'), lpad(right(t, 4), 4, '0'), upper(t)))[1];
