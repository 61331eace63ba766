"""Made-up tables, with the headings of other systems' exports."""

from tests.sheets import FAN, UNBALANCE, readings_of

SAP = b"""\
Equipment,Description,Functional Location,Planning Plant,Object Type,Model,ManufSerialNumber,RPM,Weight,Weight unit
30017,Dryer fan,2100-DRY-01,2100,FAN,VX-12,A-1,1470,310,KG
30018,Dust fan,2100-DRY-02,2100,FAN,VX-9,A-2,2950,100,LB
"""
GERMAN = """\
Equipment;Bezeichnung;Technischer Platz;Werk;Hersteller;Drehzahl (1/min);Gewicht (kg);Gütestufe
40001;Rauchgasgebläse;N1-KE-01;Werk Nord;Bläser;1.470;1.100,5;G 6,3
40002;Kühlturmlüfter;N1-KT-02;Werk Nord;Bläser;2.950;62,0;G 2,5
""".encode("cp1252")
MAXIMO = b"""\
ASSETNUM,DESCRIPTION,LOCATION,SITEID,ASSETTYPE,STATUS,SERIALNUM,RPM
2041,Roof fan 1,RF1,EAST,FAN,OPERATING,R-1,1780
2042,Roof fan 2,RF2,EAST,FAN,DECOMMISSIONED,R-2,1780
2041,Stack fan,SF1,WEST,FAN,OPERATING,R-3,890
"""
CONVENTIONS = {"Unit": "mm/s", "Detection": "rms", "Phase convention": "lag", "Weight angles": "against rotation"}


def one_row_per_job(fate="removed", corrected=True):
    """The standard fan, with trials of 40 g at 0°."""
    second = (0, 40) if fate == "removed" else (40, 40)
    correction = -UNBALANCE - (40 if fate == "for_good" else 0)
    cells = {"Date": "2025-03-14", "Site": "Works", "Tag": "FAN-1", "WO": "WO-7", "RPM": 1480}
    runs = {"Initial": (0, 0), "T1": (40, 0), "T2": second} | ({"Final": -0.98 * UNBALANCE} if corrected else {})
    for name, grams in runs.items():
        for each in readings_of(FAN @ (UNBALANCE + grams)):
            cells[f"{name} {each['point']} amp"] = round(each["amplitude"], 3)
            cells[f"{name} {each['point']} phase"] = round(each["phase_deg"], 1)
    for number, weight in enumerate(readings_of(correction), 1):
        cells |= {f"Trial {number} mass (g)": 40, f"Trial {number} angle": 0}
        if corrected:
            cells[f"Corr {number} mass (g)"] = round(weight["amplitude"], 1)
            cells[f"Corr {number} angle"] = round(weight["phase_deg"])
    return f"{','.join(cells)}\n{','.join(map(str, cells.values()))}\n".encode()
