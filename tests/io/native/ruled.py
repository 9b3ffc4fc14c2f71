"""A small case that uses every table, column and series of a grid's own rules."""

RULED = {
    "settings": "setting,value\nformat_version,3\nname,Ruled\nco2_price,30\n",
    "buses": "id,area\nNorth,Main\nSouth,Main\nAbroad,\n",
    "lines": "id,from_bus,to_bus,reactance,limit_mw\n"
    "L1,North,South,0.1,90\nL2,North,South,0.1,90\n",
    "links": "id,from_bus,to_bus,limit_mw,reverse_limit_mw\nImport,Abroad,South,40,0\n"
    "Tie,North,South,10,\n",
    "units": "id,bus,min_mw,max_mw,marginal_cost,fuel,fuel_per_mwh,fuel_per_h,fuel_per_start,"
    "ramp_mw_per_h\n"
    "Coal 1,North,20,100,,Coal,10,50,200,60\n"
    "Coal 2,North,20,100,2,Coal,,,,\n"
    "Gas,South,10,80,,Gas,8,,,\n"
    "Market,Abroad,0,100,55,,,,,\n",
    "cost_curves": "unit,mw,fuel_per_h\nCoal 2,20,250\nCoal 2,60,650\nCoal 2,100,1130\n",
    "farms": "id,bus,capacity_mw\nHill,South,60\n",
    "storage": "id,bus,power_mw,energy_mwh,reserve_max_mw\nBattery,South,10,20,5\n",
    "fuels": "id,price,co2_t\nCoal,2,0.1\nGas,6,0.05\n",
    "constraints": "id,min,max,per,description,used\n"
    "Sets on,1,,,One coal set at least,\nCorridor,-120,120,,,\nCarbon,,900,day,,40\n",
    "constraint_terms": "constraint,element,quantity,weight\n"
    "Sets on,Coal *,on,\nCorridor,L1,flow,\nCorridor,L2,flow,\nCorridor,South,load,0.1\n"
    "Carbon,fuel:Coal,co2,\nCarbon,Gas,co2,0.5\n",
    "reserves": "id,direction,minutes,mw,load_pct,wind_pct,largest_pct,includes,offline,"
    "deliverable,duration_h\n"
    "Fast,,10,5,,,,,,,0.25\nSlow,,30,,2,10,100,Fast,true,true,\nFoot,down,,4,,,,,,,\n",
    "reserve_offers": "reserve,provider,max_mw,price\nFast,Battery,8,1\nFast,fuel:Gas,,3\n",
    "load": "hour,South\n1,100\n2,120\n3,110\n",
    "wind": "hour,Hill\n1,20\n2,30\n3,10\n",
    "line_limit": "hour,L2\n2,0\n",
    "link_limit": "hour,Import\n3,0\n",
    "link_reverse_limit": "hour,Tie\n1,5\n",
    "link_price": "hour,Import\n1,4\n2,-3\n",
    "fuel_price": "hour,Gas\n2,7\n",
    "constraint_min": "hour,Sets on\n2,2\n",
    "constraint_max": "hour,Corridor\n3,100\n",
    "reserve_need": "hour,Fast\n2,9\n",
}


def ruled_folder(tmp_path, **tables):
    """Some tables may be replaced, or left out by None."""
    folder = tmp_path / "ruled"
    folder.mkdir()
    for name, text in (RULED | tables).items():
        if text is not None:
            (folder / f"{name}.csv").write_text(text, "utf-8")
    return folder
