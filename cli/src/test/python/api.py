"""A FastAPI application with the kinds of parameters and bodies that real ones have."""

import datetime
import decimal
import enum
import uuid
from typing import Dict, List, Literal, Optional, Set, Tuple, Union

from fastapi import Cookie, Depends, FastAPI, File, Form, Header, Path, Query, UploadFile
from fastapi.security import APIKeyHeader, APIKeyQuery, HTTPBasic, HTTPBearer
from pydantic import BaseModel, EmailStr, Field, HttpUrl

app = FastAPI()


class Size(str, enum.Enum):
    small = "s m"
    large = "l"


class Cat(BaseModel):
    kind: Literal["cat"]
    lives: int = Field(gt=7, lt=10)


class Dog(BaseModel):
    kind: Literal["dog"]


class Part(BaseModel):
    code: str = Field(regex=r"^[A-Z]{3}-\d{4}(-(eu|us))?$")
    parts: List["Part"]
    parent: Optional["Part"]


class Item(BaseModel):
    name: str = Field(min_length=12, max_length=14)
    note: str = Field(example="{{not a placeholder}}")
    price: decimal.Decimal = Field(gt=0, lt=1)
    count: int = Field(ge=11, multiple_of=5)
    debt: float = Field(lt=-3.5)
    mass: float = Field(gt=1e21)
    depth: float = Field(lt=-1e30)
    owner: EmailStr
    link: HttpUrl
    made: datetime.datetime
    lasts: datetime.timedelta
    tags: Set[str]
    codes: List[int] = Field(min_items=3, unique_items=True)
    place: Tuple[float, str]
    sizes: Dict[str, Size]
    pet: Union[Cat, Dog] = Field(discriminator="kind")
    part: Part


@app.get("/items/{item_id}/{size}")
def item(size: Size, item_id: int = Path(ge=100), token=Depends(HTTPBearer())):
    return {}


@app.get("/search")
def search(
    day: datetime.date,
    who: uuid.UUID,
    exact: bool,
    word: str = Query(min_length=8, regex="^[a-z]+ [0-9]+$"),
    ids: List[int] = Query(min_items=2),
    limit: int = Query(20, le=50),
    x_tenant: str = Header(max_length=3),
    theme: str = Cookie(),
    key=Depends(APIKeyHeader(name="X-API-Key")),
):
    return {}


@app.get("/private")
def private(user=Depends(HTTPBasic())):
    return {}


@app.get("/example/{name}")
def example(name: str = Path(example="é ü", regex="é"), key=Depends(APIKeyQuery(name="api_key"))):
    return {}


@app.post("/items")
def create(item: Item):
    return {}


@app.put("/form")
def form(name: str = Form(min_length=9), age: int = Form(gt=17)):
    return {}


@app.post("/upload")
def upload(file: UploadFile, more: List[UploadFile] = File(), title: str = Form()):
    return {}


@app.delete("/items/{item_id}")
def delete(item_id: uuid.UUID):
    return {}
