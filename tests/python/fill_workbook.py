"""Fill blank.xlsx in as good.xlsx, and with three faults as bad.xlsx."""
from datetime import datetime

import openpyxl

book = openpyxl.load_workbook("blank.xlsx")


def fill(name, row=2, **values):
    sheet = book[name]
    columns = {cell.value.rstrip(" *"): cell.column for cell in sheet[1]}
    for key, value in values.items():
        cell = sheet.cell(row, columns[key])
        cell.value = value
    return cell


assert book["Mounting"]["B1"].comment.text.startswith("Mandatory")
assert book["Mounting"].column_dimensions["A"].number_format == "@"
assert any(rule.type == "list" for rule in book["WarrantyDefinition"].data_validations.dataValidation)

fill("ItemOfSupplyDefinition", id="pump", itemOfSupplyName="BRÄNSLEPUMP")
fill("DimensionInformation", id="size", itemOfSupplyDefinition="pump", Bredd=12.5, Vikt="=0.1+0.2")
fill("DimensionInformation", Höjd=8).number_format = '0.0 "cm"'
fill("IdentifyingInformation", id="codes", itemOfSupplyDefinition="pump", NATOLandkod="06")
fill("IdentifyingInformation", NATOArtikelbeteckning=2910060012345)
fill("IdentifyingInformation", NATOArtikellöpnummer=12345).number_format = "0000000"
fill("ItemIndividual", id="set", individualOfType="pump")
fill("Mounting", id="m", superiorIndividual="set", inferiorItem="pump", mountingDate=datetime(2024, 3, 1, 8, 10))
fill("ItemIndividual", row=3, id=7, individualOfType="pump")
book["ItemIndividual"]["A3"].number_format = '"S-"000'
book.save("good.xlsx")

fill("ItemOfSupplyDefinition", itemOfSupplyName=None)
fill("DimensionInformation", itemOfSupplyDefinition="pmup")
fill("Mounting", superiorIndividual="pump")
book.save("bad.xlsx")
